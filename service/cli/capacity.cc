// nines capacity.
#include <iostream>

#include "absl/strings/str_join.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"

namespace nines {
namespace {

void PrintCapacity(const v1::CapacityReliability& capacity) {
  std::cout << "Largest flow: "
            << (capacity.has_largest_flow()
                    ? absl::StrCat(capacity.largest_flow())
                    : "unlimited")
            << "\n\n";
  TextRows rows = {
      {"Demand", "Gets through", "Unavailability", "Flows computed"}};
  for (const v1::CapacityPoint& point : capacity.points()) {
    rows.push_back({absl::StrCat(point.demand()),
                    Availability(point.unavailability()),
                    Range(point.unavailability()),
                    absl::StrCat(point.flow_computations())});
  }
  PrintTable(rows);
  if (capacity.success_sets().empty()) return;
  rows = {{"Links"}};
  for (const v1::SuccessSet& set : capacity.success_sets())
    rows.push_back({absl::StrJoin(set.links(), ",")});
  PrintSection(capacity.success_sets_complete()
                   ? Count(capacity.success_sets_size(), "minimal success set")
                   : "Some success sets, perhaps not minimal",
               rows, capacity.success_sets_size());
}

}  // namespace

Exit ShowCapacity(Session& session, const v1::JobResult& result) {
  return session.Show(result.capacity(), PrintCapacity);
}

void AddCapacityCommand(Command& program) {
  Command command = program.Subcommand(
      "capacity", "Give the probability that a flow gets through");
  auto& job = command.Arguments<v1::JobSpec>();
  v1::CapacitySpec& spec = *job.mutable_capacity();
  command.Arguments<JobRunner>().RunBetween(command, job, spec, [&] {
    command.Number("--demand", "W",
                   "In the topology's unit; without it, the whole curve",
                   [&spec](double demand) { spec.set_demand(demand); });
    command.Option(
        "--state", "LINK=CAPACITY:P",
        "A degraded state of a link; may be repeated",
        [&spec](std::string text) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const double probability,
                                 TakeNumber(text, ':', Quantity::kProbability));
          NINES_ASSIGN_OR_RETURN(const double capacity,
                                 TakeNumber(text, '=', Quantity::kNumber));
          v1::DegradedState& state = *spec.add_states();
          state.set_link(text);
          state.set_capacity(capacity);
          state.set_probability(probability);
          return absl::OkStatus();
        },
        Command::Times::kAny);
    command.Choice<v1::CapacityMethod>(
        "--method",
        {{"decomposition", v1::CAPACITY_METHOD_DECOMPOSITION},
         {"composite-paths", v1::CAPACITY_METHOD_COMPOSITE_PATHS},
         {"lp-em", v1::CAPACITY_METHOD_LP_EM}},
        "The first is the default",
        [&spec](auto method) { spec.set_method(method); });
    command.Probability("--gap",
                        "How close the bounds must come (default 0.01%)",
                        [&spec](double gap) { spec.set_gap(gap); });
    command.Number("--seconds", "S",
                   "The most time for each demand (default 10)",
                   [&spec](double seconds) { spec.set_seconds(seconds); });
  });
}

}  // namespace nines
