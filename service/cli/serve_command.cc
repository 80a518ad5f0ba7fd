// nines serve.
#include <csignal>
#include <iostream>

#include "service/cli/commands.h"
#include "service/cli/interrupt.h"
#include "service/model/status.h"
#include "service/rpc/server.h"

namespace nines {
namespace {

absl::StatusOr<Exit> Serve(const ServerOptions& options) {
  // A limit on file size should fail one write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  // Nor should a closed log end the server.
  std::signal(SIGPIPE, SIG_IGN);
  Interrupt interrupt;
  NINES_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server,
                         Server::Start(options));
  std::cerr << "listening on " + server->address() + "\n";
  interrupt.Wait();
  std::cerr << "finishing the calls under way\n";
  return Exit::kDone;
}

}  // namespace

void AddServeCommand(Command& program) {
  Command serve =
      program.Subcommand("serve", "Run the service until SIGTERM or Ctrl-C");
  auto& options = serve.Arguments<ServerOptions>();
  options.listen = "127.0.0.1:7799";
  options.store = "nines.db";
  serve.Text("--listen", "HOST:PORT",
             "Port 0 picks a free one (default 127.0.0.1:7799)",
             options.listen);
  serve.Text("--store", "FILE",
             "The SQLite store, made if missing (default nines.db)",
             options.store);
  serve.Integer(
      "--drain-seconds", "S",
      "How long calls may take to finish on SIGTERM (default 30)",
      [&](int seconds) { options.drain_time = std::chrono::seconds(seconds); });
  serve.Integer("--max-running-jobs", "N", "Default 4", [&](int count) {
    options.jobs.max_running = std::min(count, 1024);
  });
  serve.Integer("--max-queued-jobs", "N", "Default 100",
                [&](int count) { options.jobs.max_queued = count; });
  serve.Run([&] { return Serve(options); });
}

}  // namespace nines
