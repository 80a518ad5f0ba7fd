// Makes a call of every kind through the installed SDK, for
// .ci/newer-libraries, in whose folder it finds the certificates.
#include <nines/client.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

namespace {

int failures = 0;

void Expect(const char* what, const absl::Status& status,
            const std::string& error = "") {
  const bool met = error.empty()
                       ? status.ok()
                       : status.message().find(error) != std::string::npos;
  std::cout << (met ? "ok    " : "FAILS ") << what << ": " << status << "\n";
  failures += met ? 0 : 1;
}

absl::Status Hello(const std::string& address,
                   const nines::ClientOptions& options) {
  return nines::Client(address, options).GetServerInfo({}).status();
}

void CallReplicas(const std::string& addresses, pid_t first) {
  const nines::Client client(addresses);
  nines::v1::ComputeRouteRequest one;
  one.mutable_topology()->set_name("net");
  one.mutable_route()->set_source("Madrid");
  one.mutable_route()->set_destination("Sevilla");
  Expect("blocking", client.ComputeRoute(one).status());
  Expect("asynchronous, outliving its client",
         nines::Client(addresses).AsyncComputeRoute(one).get().status());

  nines::v1::ComputeRoutesRequest many;
  *many.mutable_topology() = one.topology();
  // So many that they go by the connection for uploads.
  for (int i = 0; i < 2000; ++i) *many.add_routes() = one.route();
  int received = 0;
  const absl::Status streamed = client.ComputeRoutes(
      many, [&](const nines::v1::Route&) { return ++received < 10; });
  Expect("stream", received == 10 || !streamed.ok()
                       ? streamed
                       : absl::DataLossError("routes are missing"));

  kill(first, SIGKILL);
  absl::Status status;
  for (int i = 0; i < 10; ++i) {
    status.Update(client.ComputeRoute(one).status());
    status.Update(client.AsyncComputeRoute(one).get().status());
  }
  Expect("failover", status);
  nines::v1::DeleteTopologyRequest deletion;
  deletion.set_name("net");
  Expect("deletion", client.DeleteTopology(deletion).status());
  Expect("a server's error", client.ComputeRoute(one).status(), "\"net\"");
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    std::cerr << "every_kind FIRST SECOND FIRST'S-PID SECURE\n";
    return 2;
  }
  const std::string first = argv[1];
  const std::string second = argv[2];
  const std::string secure = argv[4];
  // Neither kind of proxy may be used for loopback. This one would refuse.
  setenv("grpc_proxy", ("http://" + second).c_str(), 1);
  setenv("GRPC_ADDRESS_HTTP_PROXY", second.c_str(), 1);
  setenv("GRPC_ADDRESS_HTTP_PROXY_ENABLED_ADDRESSES", "127.0.0.0/8", 1);
  CallReplicas(first + "," + second, std::stoi(argv[3]));

  using nines::TlsOptions;
  Expect("mutual TLS",
         Hello(secure, {.tls = TlsOptions{"own.pem", "own.pem", "own.key"}}));
  Expect("a foreign certificate",
         Hello(secure,
               {.tls = TlsOptions{"own.pem", "foreign.pem", "foreign.key"}}),
         "refuses the client certificate");
  Expect("an untrusted server",
         Hello(secure, {.tls = TlsOptions{"foreign.pem"}}), "not trusted");
  Expect("no TLS", Hello(secure, {}), "uses TLS");
  Expect("TLS to a plain port", Hello(second, {.tls = TlsOptions{"own.pem"}}),
         "does not use TLS");
  return failures == 0 ? 0 : 1;
}
