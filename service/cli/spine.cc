// nines plan, spine and upgrade.
#include "service/base/limits.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/map_option.h"
#include "service/cli/route_options.h"
#include "service/formats/design_tables.h"

namespace nines {
namespace {

struct DesignArguments {
  JobRunner runner;
  MapOption map;
  v1::JobSpec spec;
  std::string demands;
  std::string table;
  std::string csv;
};

template <class Spec>
absl::Status ReadTable(Session& session, const std::string& path, Spec& spec,
                       absl::Status (*read)(const Text&,
                                            const v1::TableOptions&, Spec&)) {
  if (path.empty()) return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(const Text text, session.ReadText(path));
  return read(text, session.table_options(), spec);
}

void AddPlanOptions(Command& command, DesignArguments& arguments,
                    v1::PlanSpec& plan) {
  arguments.runner.session().AddNetwork(command);
  AddListOption(command, "--to",
                "The concentrator; with several, each site takes its best",
                [&](const std::string& name) { plan.add_concentrators(name); });
  command.Text("--demands,--assignments", "FILE",
               "Instead, a table of source, destination and perhaps δ",
               arguments.demands);
  command.Flag("--topology-demands",
               "Instead, the demands in the network's file",
               [&] { plan.set_topology_demands(true); });
}

absl::Status CompletePlan(DesignArguments& arguments, v1::PlanSpec& plan) {
  if (arguments.demands.empty()) {
    if (plan.topology_demands() || !plan.concentrators().empty())
      return absl::OkStatus();
    return BadRequest("give --to NODE, --demands FILE or --topology-demands");
  }
  NINES_ASSIGN_OR_RETURN(
      const auto rows,
      ReadRequestFile(arguments.runner.session(), arguments.demands, {}));
  for (const RequestRow& row : rows) *plan.add_demands() = row.spec;
  return absl::OkStatus();
}

void AddPlan(Command command) {
  auto& arguments = command.Arguments<DesignArguments>();
  v1::PlanSpec& plan = *arguments.spec.mutable_plan();
  AddPlanOptions(command, arguments, plan);
  command.Text("--csv", "FILE", "Also write the routes as a table",
               arguments.csv);
  arguments.map.Add(command);
  AddRouteOptions(command, *plan.mutable_route());
  arguments.runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(CompletePlan(arguments, plan));
    return arguments.runner.Run(
        arguments.spec, [&](const v1::Job& job) -> absl::Status {
          if (!arguments.csv.empty())
            NINES_RETURN_IF_ERROR(
                WriteFile(arguments.csv, PlanCsv(job.result().plan())));
          return arguments.map.Write(arguments.runner.session(), job.revision(),
                                     job.result().plan());
        });
  });
}

absl::StatusOr<Exit> RunSpine(DesignArguments& arguments) {
  Session& session = arguments.runner.session();
  v1::SpineSpec& spine = *arguments.spec.mutable_spine();
  const bool print_paths = spine.with_paths();
  if (arguments.map.wanted() && !print_paths) {
    // The map's table is made of the pairs, where there are few enough to list.
    v1::InspectTopologyRequest request;
    NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
    NINES_ASSIGN_OR_RETURN(
        const v1::Inspection size,
        session.client().InspectTopology(request, session.options()));
    const size_t nodes = size.node_count();
    const size_t demands =
        spine.topology_demands() ? size.demand_count() : spine.demands_size();
    spine.set_with_paths((demands > 0 ? demands : nodes * (nodes - 1) / 2) <=
                         kMaxListedPairs);
  }
  return arguments.runner.Run(arguments.spec, [&](v1::Job& job) {
    absl::Status drawn =
        arguments.map.Write(session, job.revision(), job.result().spine());
    if (!print_paths) job.mutable_result()->mutable_spine()->clear_pairs();
    return drawn;
  });
}

void AddSpine(Command command) {
  auto& arguments = command.Arguments<DesignArguments>();
  Session& session = arguments.runner.session();
  v1::SpineSpec& spine = *arguments.spec.mutable_spine();
  session.AddNetwork(command);
  command.Probability("--on", "A link's availability in the spine",
                      [&](double value) { spine.set_on_availability(value); });
  command.Probability("--off", "Outside it (default each link's own)",
                      [&](double value) { spine.set_off_availability(value); });
  command.Text("--links", "FILE", "A table of id, on and off for single links",
               arguments.table);
  command.Choice("--objective",
                 {"working", "pair", "worst-working", "worst-pair"},
                 "What to minimise", [&](int choice) {
                   spine.set_objective(static_cast<v1::SpineObjective>(choice));
                 });
  command.Choice("--backup", {"any", "avoid-spine"},
                 "Which backup a pair takes", [&](int choice) {
                   spine.set_backup(static_cast<v1::BackupRule>(choice));
                 });
  command.Text("--demands", "FILE",
               "A table of the pairs that count, with volumes",
               arguments.demands);
  command.Flag("--topology-demands", "Take those from the network's file",
               [&] { spine.set_topology_demands(true); });
  command.Flag("--paths", "Show each pair's working path and backup",
               [&] { spine.set_with_paths(true); });
  arguments.map.Add(command);
  command.Group("Search");
  command.Choice("--method",
                 {"auto", "all-trees", "integer-program", "betweenness",
                  "degree-betweenness", "tree-order"},
                 "The first is the default", [&](int choice) {
                   spine.set_method(static_cast<v1::SpineMethod>(choice));
                 });
  command.Number("--seconds", "S",
                 "How long to search (default a fixed amount of work)",
                 [&](double seconds) { spine.set_seconds(seconds); });
  command.Large("--seed", "For annealing",
                [&](uint64_t seed) { spine.set_seed(seed); });
  command.Integer("--extra-hops", "K",
                  "The k of k-betweenness, 0 to 2 (default each)",
                  [&](int k) { spine.set_k(k); });
  command.Integer("--avoid-iterations", "N",
                  "How long a link stays on the avoid list (default 5)",
                  [&](int count) { spine.set_avoid_iterations(count); });
  arguments.runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    if (!spine.has_on_availability() && arguments.table.empty())
      return BadRequest("give --on or --links");
    NINES_RETURN_IF_ERROR(
        ReadTable(session, arguments.table, spine, ReadSpineLinks));
    NINES_RETURN_IF_ERROR(
        ReadTable(session, arguments.demands, spine, ReadSpineDemands));
    return RunSpine(arguments);
  });
}

void AddUpgrade(Command command) {
  auto& arguments = command.Arguments<DesignArguments>();
  v1::UpgradeSpec& upgrade = *arguments.spec.mutable_upgrade();
  v1::PlanSpec& plan = *upgrade.mutable_plan();
  AddPlanOptions(command, arguments, plan);
  command.Text("--candidates", "FILE",
               "A table of new and improved links, with their costs",
               arguments.table, Command::Times::kOnce);
  command.Number("--budget", "COST", "Choose a set that costs no more",
                 [&](double cost) { upgrade.set_budget(cost); });
  command.Integer("--max-paths", "K", "Of a route (default 2)", [&](int count) {
    plan.mutable_route()->set_max_paths(count);
  });
  arguments.runner.AddOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(CompletePlan(arguments, plan));
    NINES_RETURN_IF_ERROR(ReadTable(arguments.runner.session(), arguments.table,
                                    upgrade, ReadCandidates));
    return arguments.runner.Run(arguments.spec);
  });
}

}  // namespace

void AddDesignCommands(Command& program) {
  AddPlan(program.Subcommand(
      "plan", "Route every site to its concentrator, or a list of demands"));
  AddSpine(program.Subcommand(
      "spine", "Choose a spanning tree to make highly available"));
  AddUpgrade(program.Subcommand(
      "upgrade", "Rank new and improved links by downtime saved"));
}

}  // namespace nines
