#include "nines/client.h"

#include <random>

#include "absl/strings/str_cat.h"

namespace nines {

absl::StatusOr<v1::Route> Client::Route(const std::string& topology,
                                        const std::string& source,
                                        const std::string& destination,
                                        std::optional<double> availability,
                                        const CallOptions& options) const {
  v1::ComputeRouteRequest request;
  request.mutable_topology()->set_name(topology);
  request.mutable_route()->set_source(source);
  request.mutable_route()->set_destination(destination);
  if (availability) request.mutable_route()->set_availability(*availability);
  return ComputeRoute(request, options);
}

absl::StatusOr<JobHandle> Client::Start(const v1::JobSpec& spec,
                                        const std::string& id,
                                        const CallOptions& options) const {
  std::random_device random;
  v1::StartJobRequest request;
  request.set_id(id.empty() ? absl::StrCat(absl::Hex(random(), absl::kZeroPad8),
                                           absl::Hex(random(), absl::kZeroPad8))
                            : id);
  *request.mutable_spec() = spec;
  const absl::Status status = StartJob(request, options).status();
  if (!status.ok()) return status;
  return Job(request.id());
}

#define NINES_DEFINE(Name, Response)                                        \
  std::future<absl::StatusOr<v1::Response>> Client::Async##Name(            \
      const v1::Name##Request& request, const CallOptions& options) const { \
    using Result = absl::StatusOr<v1::Response>;                            \
    const auto promise = std::make_shared<std::promise<Result>>();          \
    auto future = promise->get_future();                                    \
    Async##Name(request, options, [promise](Result result) {                \
      promise->set_value(std::move(result));                                \
    });                                                                     \
    return future;                                                          \
  }
NINES_UNARY_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

}  // namespace nines
