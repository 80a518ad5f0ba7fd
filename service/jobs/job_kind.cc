#include "service/jobs/job_kind.h"
#include "core/routing/exact/branch_and_bound.h"

#include <algorithm>
#include <cmath>

namespace nines {

int64_t JobKind::EstimatedBytes(const Snapshot& snapshot,
                                const v1::JobSpec& spec) const {
  const JobSize own = size == nullptr ? JobSize() : size(snapshot, spec);
  // Paths in a mesh are about as long as the root of its size.
  const double route_bytes =
      2000 + 600 * std::sqrt(snapshot.topology().nodes_size());
  return static_cast<int64_t>(BranchAndBound::kMaxTreeBytes + own.table_bytes +
                              static_cast<double>(own.routes) * route_bytes) +
         static_cast<int64_t>(2 * snapshot.EstimatedBytes());
}

absl::StatusOr<JobKind> JobKinds::Named(std::string_view name) const {
  const auto found = std::ranges::find(kinds_, name, &JobKind::name);
  if (found != kinds_.end()) return *found;
  return BadRequest("the job has no task that this server knows");
}

absl::StatusOr<JobKind> JobKinds::Of(const v1::JobSpec& spec) const {
  const auto* field =
      v1::JobSpec::descriptor()->FindFieldByNumber(spec.task_case());
  return Named(field == nullptr ? "" : field->name());
}

}  // namespace nines
