// nines upgrade.
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/plan_options.h"
#include "service/cli/print.h"

namespace nines {
namespace {

void PrintUpgrades(const v1::Upgrades& upgrades) {
  TextRows rows = {{"link", "change", "cost", "downtime saved a year",
                    "for each unit of cost", "chosen"}};
  for (const v1::UpgradeRank& rank : upgrades.ranking()) {
    rows.push_back({rank.link(), rank.new_link() ? "new" : "improved",
                    absl::StrCat(rank.cost()),
                    Duration(60 * rank.saved_minutes_per_year()),
                    rank.cost() > 0
                        ? Duration(60 * rank.saved_minutes_per_cost())
                        : "free",
                    rank.chosen() ? "yes" : ""});
  }
  PrintTable(rows);
  rows = {{},
          {"Mean unavailability now",
           FigureWithDowntime(upgrades.mean_unavailability_before())}};
  if (upgrades.saved_minutes_per_year() > 0) {
    rows.push_back({"With the chosen",
                    FigureWithDowntime(upgrades.mean_unavailability_after())});
    rows.push_back({"They cost", absl::StrCat(upgrades.cost())});
    rows.push_back(
        {"They save", Duration(60 * upgrades.saved_minutes_per_year()) +
                          " a year over all routes"});
    rows.push_back({"Proof", upgrades.proven_optimal()
                                 ? "proven best within the budget"
                                 : "not proven best"});
  }
  PrintTable(rows);
}

}  // namespace

Exit ShowUpgrade(Session& session, const v1::JobResult& result) {
  return session.Show(result.upgrade(), PrintUpgrades);
}

void AddUpgradeCommand(Command& program) {
  Command command = program.Subcommand(
      "upgrade", "Rank new and improved links by downtime saved");
  auto& runner = command.Arguments<JobRunner>();
  auto& options = command.Arguments<PlanOptions>();
  auto& job = command.Arguments<v1::JobSpec>();
  auto& candidates = command.Arguments<std::string>();
  v1::UpgradeSpec& upgrade = *job.mutable_upgrade();
  v1::PlanSpec& plan = *upgrade.mutable_plan();
  runner.session().AddNetwork(command);
  options.Add(command, plan);
  command.Table("--candidates",
                "A table of new and improved links, with their costs",
                candidates, Command::Times::kOnce);
  command.Number("--budget", "COST", "Choose a set that costs no more",
                 [&](double cost) { upgrade.set_budget(cost); });
  command.Integer("--max-paths", "K", "Of a route (default 2)", [&](int count) {
    plan.mutable_route()->set_max_paths(count);
  });
  runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(options.Complete(runner.session(), plan));
    NINES_ASSIGN_OR_RETURN(
        const auto table,
        runner.session().ReadTable(candidates, v1::TABLE_KIND_CANDIDATES));
    *upgrade.mutable_candidates() = table.candidates();
    return runner.Run(job);
  });
}

}  // namespace nines
