#include "nines/client.h"

#include <algorithm>

#include "sdk/random_id.h"
#include "sdk/resume.h"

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
  v1::StartJobRequest request;
  request.set_id(id.empty() ? internal::RandomId(64) : id);
  *request.mutable_spec() = spec;
  absl::Status status = StartJob(request, options).status();
  if (!status.ok()) return status;
  return Job(request.id());
}

// The caller never learns the job's id, so the job does not outlive the call.
absl::StatusOr<v1::JobResult> Client::Run(
    const v1::JobSpec& spec, const JobHandle::OnProgress& on_progress,
    const CallOptions& options) const {
  using std::chrono::milliseconds;
  const internal::Countdown countdown(options);
  const absl::StatusOr<JobHandle> handle = Start(spec, "", options);
  if (!handle.ok()) return handle.status();
  // The timeout covers the clearing up too, so the wait leaves it some.
  CallOptions waiting = countdown.Rest();
  if (waiting.timeout)
    *waiting.timeout -= std::min(*waiting.timeout / 10, milliseconds(500));
  const absl::StatusOr<v1::Job> job = handle->Wait(on_progress, waiting);
  const auto briefly = [&] {
    constexpr milliseconds kLongest(2000);
    constexpr milliseconds kGrace(50);
    const milliseconds left = countdown.Rest().timeout.value_or(kLongest);
    return CallOptions{.timeout = std::min(left, kLongest) + kGrace};
  };
  if (!job.ok()) handle->Cancel(briefly()).IgnoreError();
  v1::DeleteJobRequest request;
  request.set_id(handle->id());
  DeleteJob(request, briefly()).IgnoreError();
  if (!job.ok()) return job.status();
  if (job->has_error()) return FromError(job->error());
  if (job->state() != v1::JOB_STATE_DONE)
    return absl::CancelledError("the job was cancelled");
  return job->result();
}

absl::Status Client::FollowReservations(
    v1::WatchReservationsRequest request,
    const Reader<v1::ReservationEvent>& reader,
    const CallOptions& options) const {
  return internal::Resume(internal::Countdown(options),
                          [&](const CallOptions& rest, const auto& arrived) {
                            return WatchReservations(
                                request,
                                [&](const v1::ReservationEvent& event) {
                                  request.set_after_sequence(event.sequence());
                                  arrived();
                                  return reader(event);
                                },
                                rest);
                          });
}

#define NINES_DEFINE(Name, Spec, Answer, field)                               \
  absl::StatusOr<v1::Answer> Client::Name(const std::string& topology,        \
                                          const v1::Spec& spec,               \
                                          const CallOptions& options) const { \
    v1::JobSpec job;                                                          \
    job.mutable_topology()->set_name(topology);                               \
    *job.mutable_##field() = spec;                                            \
    const absl::StatusOr<v1::JobResult> result = Run(job, {}, options);       \
    if (!result.ok()) return result.status();                                 \
    return result->field();                                                   \
  }
NINES_DEFINE(DeriveRisks, RisksSpec, DerivedRisks, risks)
NINES_DEFINE(Connectivity, ConnectivitySpec, Connectivity, connectivity)
NINES_DEFINE(Capacity, CapacitySpec, CapacityReliability, capacity)
NINES_DEFINE(Protection, ProtectionSpec, Protection, protection)
NINES_DEFINE(Simulate, SimulationSpec, Simulation, simulation)
#undef NINES_DEFINE

#define NINES_DEFINE(Name, Response)                            \
  absl::Status Client::Name(const v1::Name##Request& request,   \
                            const Reader<v1::Response>& reader, \
                            const CallOptions& options) const { \
    return connection_->Name(request, reader, options);         \
  }
NINES_STREAM_CALLS(NINES_DEFINE)
#undef NINES_DEFINE

#define NINES_DEFINE(Name, Response)                                        \
  absl::StatusOr<v1::Response> Client::Name(                                \
      const v1::Name##Request& request, const CallOptions& options) const { \
    return connection_->Name(request, options);                             \
  }                                                                         \
  void Client::Async##Name(const v1::Name##Request& request,                \
                           const CallOptions& options,                      \
                           const Callback<v1::Response>& done) const {      \
    connection_->Async##Name(request, options, done);                       \
  }                                                                         \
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
