// What the queue runs. A new kind of job is a field of JobSpec and of
// JobResult, and one function here.
#pragma once

#include <functional>

#include "core/model/control.h"
#include "nines/v1/jobs.pb.h"
#include "service/routing/bandwidth.h"

namespace nines {

// When its control interrupts, a task soon returns the best result so far.
using Task = std::function<absl::StatusOr<v1::JobResult>(const Control&)>;

// The route requests in a spec, which say what must be known of the
// reservations.
std::vector<const v1::RouteSpec*> RouteSpecsOf(const v1::JobSpec& spec);

// Only a plan has more than one.
struct JobPart {
  size_t index = 0;
  size_t count = 1;
};

// A plan from those of its parts that have a result, in order.
v1::JobResult JoinPlans(std::vector<v1::JobResult> parts);

// That it can be sent, with the job around it.
absl::Status CheckResultSize(const v1::JobResult& result);

// Checks the spec in full. The task refers to the snapshot and the spec.
absl::StatusOr<Task> PrepareTask(const Snapshot& snapshot,
                                 const v1::JobSpec& spec, const Booked& booked,
                                 JobPart part);

absl::StatusOr<Task> PreparePlan(const Snapshot& snapshot,
                                 const v1::PlanSpec& spec, const Booked& booked,
                                 JobPart part);
absl::StatusOr<Task> PrepareSpine(const Snapshot& snapshot,
                                  const v1::SpineSpec& spec);
absl::StatusOr<Task> PrepareConnectivity(const Snapshot& snapshot,
                                         const v1::ConnectivitySpec& spec);
absl::StatusOr<Task> PrepareCapacity(const Snapshot& snapshot,
                                     const v1::CapacitySpec& spec);
absl::StatusOr<Task> PrepareProtection(const Snapshot& snapshot,
                                       const v1::ProtectionSpec& spec);
absl::StatusOr<Task> PrepareSimulation(const Snapshot& snapshot,
                                       const v1::SimulationSpec& spec);
absl::StatusOr<Task> PrepareUpgrade(const Snapshot& snapshot,
                                    const v1::UpgradeSpec& spec,
                                    const Booked& booked);

}  // namespace nines
