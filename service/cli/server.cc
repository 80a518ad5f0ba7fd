// nines serve.
#include <csignal>
#include <iostream>

#include "service/base/log.h"
#include "service/base/status.h"
#include "service/cli/commands.h"
#include "service/cli/interrupt.h"
#include "service/server/grpc_log.h"
#include "service/server/server.h"
#include "service/store/patience.h"

namespace nines {
namespace {

struct ServeArguments {
  ServerOptions options;
  LogLevel log_level = LogLevel::kInfo;
};

absl::StatusOr<Exit> Serve(const ServeArguments& arguments) {
  // A limit on file size should fail one write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  // Nor should a closed log end the server.
  std::signal(SIGPIPE, SIG_IGN);
  const LogWriter log(arguments.log_level);
  CaptureGrpcLog();
  Interrupt interrupt;
  auto started = [&] {
    // Opening the store may wait for a host, a lock or a standby.
    const WithPatience patience({.stop = interrupt.token()});
    return Server::Start(arguments.options);
  }();
  if (interrupt.token().stop_requested()) return Exit::kDone;
  NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server,
                         std::move(started));
  // Plain, for the scripts that wait for a port.
  std::string lines;
  if (!server->metrics_address().empty())
    lines += "metrics on " + server->metrics_address() + "\n";
  if (!server->probe_address().empty())
    lines += "probes on " + server->probe_address() + "\n";
  std::cerr << lines + "listening on " + server->address() + "\n";
  interrupt.Wait();
  Log(LogLevel::kInfo, "finishing the calls under way");
  return Exit::kDone;
}

void AddSecurityOptions(Command& serve, SecurityOptions& security) {
  serve.Group("Security");
  serve.Text("--tls-cert", "FILE", "The server's certificate chain, in PEM",
             security.certificate_path);
  serve.Text("--tls-key", "FILE", "Its private key", security.key_path);
  serve.Text("--client-ca", "FILE", "The authorities of client certificates",
             security.client_ca_path);
  serve.Flag("--require-client-cert", "Refuse a connection without one",
             security.require_client_certificate);
  serve.Text("--access", "FILE", "Who has which role, in JSON",
             security.access_path);
  serve.Flag("--insecure",
             "Listen beyond loopback without TLS or without --access",
             security.insecure);
}

void AddLimitOptions(Command& serve, ServerOptions& options) {
  serve.Group("Limits");
  const auto add = [&](const char* name, const char* value, const char* help,
                       int least, int most,
                       const std::function<void(int)>& set) {
    serve.Integer(name, value, help, set, least, most);
  };
  add("--max-message-mib", "MIB", "Of a request (default 256)", 1,
      kMaxMessageBytes >> 20,
      [&](int size) { options.max_request_bytes = size << 20; });
  add("--max-request-memory", "MIB",
      "For the requests in flight together, as parsed (default 8192)", 16,
      INT32_MAX,
      [&](int size) { options.max_request_memory = int64_t{size} << 20; });
  add("--max-running-calls", "N",
      "For each role's calls (default 4 a core, and at least 16)", 1, 4096,
      [&](int count) { options.max_running_calls = count; });
  add("--max-waiting-calls", "N", "For each role's calls (default 1024)", 0,
      INT32_MAX, [&](int count) { options.max_waiting_calls = count; });
  add("--max-wait-ms", "MS",
      "How long a call may wait for a worker (default 500)", 1, INT32_MAX,
      [&](int wait) { options.max_wait = std::chrono::milliseconds(wait); });
  add("--max-streams", "N", "For each role's streams (default 256)", 1, 4096,
      [&](int count) { options.max_streams = count; });
  serve.Large("--max-work",
              "The most steps for each search of a call (default 0, no cap)",
              [&](uint64_t steps) { options.max_work = steps; });
  add("--max-search-ms", "MS",
      "The most time for each search of a call (default 0, no cap)", 0,
      INT32_MAX, [&](int time) {
        options.max_search_time = std::chrono::milliseconds(time);
      });
  add("--max-connection-seconds", "S",
      "After which a caller connects anew (default 300; 0 for never)", 0,
      86'400, [&](int seconds) {
        options.max_connection_age = std::chrono::seconds(seconds);
      });
  add("--max-running-jobs", "N", "Default 4; with 0, other replicas run them",
      0, 1024, [&](int count) { options.jobs.max_running = count; });
  add("--max-queued-jobs", "N", "Default 100", 0, INT32_MAX,
      [&](int count) { options.jobs.max_queued = count; });
  add("--max-job-memory", "MIB",
      "For the running jobs together, as estimated (default 4096)", 1,
      INT32_MAX,
      [&](int size) { options.jobs.max_bytes = int64_t{size} << 20; });
  add("--lease-seconds", "S",
      "After which a dead replica's work is taken over (default 10)", 1, 86'400,
      [&](int seconds) { options.jobs.lease = std::chrono::seconds(seconds); });
  add("--drain-seconds", "S",
      "How long calls may take to finish on SIGTERM (default 30)", 0, INT32_MAX,
      [&](int seconds) { options.drain_time = std::chrono::seconds(seconds); });
}

}  // namespace

void AddServeCommand(Command& program) {
  Command serve =
      program.Subcommand("serve", "Run the service until SIGTERM or Ctrl-C");
  auto& arguments = serve.Arguments<ServeArguments>();
  ServerOptions& options = arguments.options;
  options.listen = "127.0.0.1:7799";
  options.store = FromEnvironment("NINES_STORE", "nines.db");
  serve.Text("--listen", "HOST:PORT",
             "Port 0 picks a free one (default 127.0.0.1:7799)",
             options.listen);
  serve.Text(
      "--store", "STORE",
      "An SQLite file, made if missing, or PostgreSQL as postgresql://… or "
      "\"host=… dbname=…\" (default $NINES_STORE, or nines.db)",
      options.store);
  serve.Text("--metrics-listen", "HOST:PORT",
             "Serve /metrics for Prometheus, without TLS",
             options.metrics_listen);
  serve.Text("--probe-listen", "HOST:PORT",
             "Serve gRPC health checks alone, without TLS",
             options.probe_listen);
  serve.Choice<LogLevel>("--log-level",
                         {{"debug", LogLevel::kDebug},
                          {"info", LogLevel::kInfo},
                          {"warning", LogLevel::kWarning},
                          {"error", LogLevel::kError}},
                         "The least that is logged (default info)",
                         [&](auto level) { arguments.log_level = level; });
  AddSecurityOptions(serve, options.security);
  AddLimitOptions(serve, options);
  serve.Run([&] { return Serve(arguments); });
}

}  // namespace nines
