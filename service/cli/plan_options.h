// The flags that say which routes a plan has, for the commands that make one.
#pragma once

#include "service/cli/route_options.h"

namespace nines {

class PlanOptions {
 public:
  // Follows the argument NET.
  void Add(Command& command, v1::PlanSpec& plan) {
    AddListOption(
        command, "--to",
        "The concentrator; with several, each site takes its best",
        [&](const std::string& name) { plan.add_concentrators(name); });
    command.Table("--demands,--assignments",
                  "Instead, a table of source, destination and perhaps δ",
                  demands_);
    command.Flag("--topology-demands",
                 "Instead, the demands in the network's file",
                 [&] { plan.set_topology_demands(true); });
  }

  absl::Status Complete(Session& session, v1::PlanSpec& plan) const {
    if (!demands_.empty()) return ReadPlanDemands(session, demands_, plan);
    if (plan.topology_demands() || !plan.concentrators().empty())
      return absl::OkStatus();
    return BadRequest("give --to NODE, --demands FILE or --topology-demands");
  }

 private:
  std::string demands_;
};

}  // namespace nines
