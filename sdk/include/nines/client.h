// The Nines client. Cheap to copy, and safe for any number of threads.
//
//   nines::Client client("localhost:7799");
//   absl::StatusOr<nines::v1::Route> route =
//       client.Route("backbone", "Madrid", "Sevilla", 0.9999);
//
// A request that is valid but cannot be met is not an error: see the route's
// `outcome`. For an error's cause, see ReasonOf in errors.h.
#pragma once

#include <future>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "nines/connection.h"
#include "nines/errors.h"
#include "nines/job.h"

namespace nines {

class Client {
 public:
  explicit Client(const std::string& address, const ClientOptions& options = {})
      : connection_(Connect(address, options)) {}
  explicit Client(std::shared_ptr<Connection> connection)
      : connection_(std::move(connection)) {}

  // The best route of at most two paths on a stored topology.
  absl::StatusOr<v1::Route> Route(const std::string& topology,
                                  const std::string& source,
                                  const std::string& destination,
                                  std::optional<double> availability = {},
                                  const CallOptions& options = {}) const;

  // Each runs its job on a stored topology, and waits for the answer. To follow
  // the bounds as they close, use Start.
  absl::StatusOr<v1::Connectivity> Connectivity(
      const std::string& topology, const v1::ConnectivitySpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::CapacityReliability> Capacity(
      const std::string& topology, const v1::CapacitySpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::Protection> Protection(
      const std::string& topology, const v1::ProtectionSpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::Simulation> Simulate(
      const std::string& topology, const v1::SimulationSpec& spec,
      const CallOptions& options = {}) const;

  // Starts a job. Without an id it gets a random one; with one, starting the
  // same job again only returns its handle.
  absl::StatusOr<JobHandle> Start(const v1::JobSpec& spec,
                                  const std::string& id = "",
                                  const CallOptions& options = {}) const;
  // For a job that was started earlier, perhaps by another program.
  JobHandle Job(const std::string& id) const { return {connection_, id}; }

  // Every call of service.proto with one response, in three forms:
  //
  //   StatusOr<v1::Route> ComputeRoute(request, options);
  //   std::future<StatusOr<v1::Route>> AsyncComputeRoute(request, options);
  //   void AsyncComputeRoute(request, options, callback);
  //
  // The asynchronous forms copy the request and outlive the client. A callback
  // runs on one of gRPC's threads, and must not block.
#define NINES_DEFINE(Name, Response)                                         \
  absl::StatusOr<v1::Response> Name(const v1::Name##Request& request,        \
                                    const CallOptions& options = {}) const { \
    return connection_->Name(request, options);                              \
  }                                                                          \
  void Async##Name(const v1::Name##Request& request,                         \
                   const CallOptions& options,                               \
                   const Callback<v1::Response>& done) const {               \
    connection_->Async##Name(request, options, done);                        \
  }                                                                          \
  std::future<absl::StatusOr<v1::Response>> Async##Name(                     \
      const v1::Name##Request& request, const CallOptions& options = {})     \
      const;
  NINES_UNARY_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

  // Every call with a stream of responses. Blocks until the stream ends or the
  // reader returns false; it is repeated only if nothing has arrived yet.
  //
  //   Status ComputeRoutes(request, reader, options);
#define NINES_DEFINE(Name, Response)                         \
  absl::Status Name(const v1::Name##Request& request,        \
                    const Reader<v1::Response>& reader,      \
                    const CallOptions& options = {}) const { \
    return connection_->Name(request, reader, options);      \
  }
  NINES_STREAM_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

 private:
  std::shared_ptr<Connection> connection_;
};

}  // namespace nines
