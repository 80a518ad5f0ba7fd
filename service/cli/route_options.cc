#include "service/cli/route_options.h"

namespace nines {
namespace {

void AddListOption(Command& command, const std::string& name,
                   const std::string& help,
                   const std::function<void(const std::string&)>& add) {
  command.Option(
      name, "A,B", help,
      [add](const std::string& text) {
        for (const std::string& item : SplitList(text)) add(item);
        return absl::OkStatus();
      },
      Command::Times::kAny);
}

void AddConstraints(Command& command, v1::RouteSpec& spec) {
  command.Group("Constraints");
  command.Choice(
      "--disjoint", {"link", "node", "srlg"}, "Two or more paths that share no",
      [&](int choice) {
        v1::Disjointness& disjoint = *spec.mutable_disjoint();
        disjoint.set_links(true);
        if (choice == 2) disjoint.set_nodes(true);
        if (choice == 3) disjoint.set_srlgs(true);
      },
      Command::Times::kAny);
  command.Integer("--min-paths", "K",
                  "At least so many paths, even if fewer would do",
                  [&](int count) { spec.set_min_paths(count); });
  const auto exclude = [&](const std::string& name, v1::ElementKind kind,
                           const std::string& what) {
    AddListOption(command, name, what + " that no new path may use",
                  [&spec, kind](const std::string& id) {
                    v1::Element& element = *spec.add_exclude();
                    element.set_kind(kind);
                    element.set_id(id);
                  });
  };
  exclude("--exclude-link", v1::ELEMENT_KIND_LINK, "Links");
  exclude("--exclude-node", v1::ELEMENT_KIND_NODE, "Nodes");
  exclude("--exclude-srlg", v1::ELEMENT_KIND_SRLG, "SRLGs");
  AddListOption(command, "--via", "Nodes that every new path passes, in order",
                [&](const std::string& name) { spec.add_via(name); });
  AddListOption(
      command, "--or-to", "Other destinations that serve as well (dual homing)",
      [&](const std::string& name) { spec.add_other_destinations(name); });
  AddPathOption(command, "--fixed", "A path that the route keeps as it is",
                *spec.mutable_fixed_paths());
  command.Integer("--max-hops", "N", "Of a path",
                  [&](int hops) { spec.set_max_hops(hops); });
  command.Number("--max-km", "KM", "Of a path",
                 [&](double km) { spec.set_max_length_km(km); });
  command.Number("--max-delay", "MS", "Of a path",
                 [&](double ms) { spec.set_max_delay_ms(ms); });
  command.Number("--max-delay-difference", "MS", "Between paths",
                 [&](double ms) { spec.set_max_delay_difference_ms(ms); });
}

}  // namespace

std::vector<std::string> MethodNames() {
  return {"exact",    "fewest-hops", "most-available",
          "bhandari", "best-first",  "tra",
          "mra",      "mma"};
}

void AddTargetOptions(Command& command, v1::RouteSpec& spec) {
  v1::SearchOptions& search = *spec.mutable_search();
  command.Group("Route");
  command.Probability("--availability",
                      "δ, as 0.9999 or 99.99%; without it, the most available",
                      [&](double value) { spec.set_availability(value); });
  command.Probability(
      "--max-unavailability", "1 - δ instead, such as 1e-18",
      [&](double value) { spec.set_max_unavailability(value); });
  command.Integer("--max-paths", "K", "From 1 to 8 (default 2)",
                  [&](int count) { spec.set_max_paths(count); });
  command.Group("Search");
  command.Large("--max-work", "The budget of one route, in steps (default 2e7)",
                [&](uint64_t steps) { search.set_max_work(steps); });
  command.Number("--seconds", "S", "The most time for one route",
                 [&](double seconds) { search.set_max_seconds(seconds); });
  command.Large("--seed", "For mma",
                [&](uint64_t seed) { search.set_seed(seed); });
  command.Integer("--iterations", "I", "For mma (default log2 of the nodes)",
                  [&](int count) { search.set_mma_iterations(count); });
  command.Integer("--complete-paths", "M",
                  "Where best-first stops (default 10)",
                  [&](int count) { search.set_complete_paths(count); });
}

void AddRouteOptions(Command& command, v1::RouteSpec& spec) {
  AddTargetOptions(command, spec);
  command.Choice(
      "--method", MethodNames(), "The first is the default", [&](int method) {
        spec.mutable_search()->set_method(static_cast<v1::Method>(method));
      });
  command.Group("Route");
  command.Choice("--objective", {"availability", "cost", "length", "hops"},
                 "What to optimise among the routes that reach δ",
                 [&](int objective) {
                   spec.set_objective(static_cast<v1::Objective>(objective));
                 });
  AddConstraints(command, spec);
}

void AddPathOption(Command& command, const std::string& name,
                   const std::string& help,
                   google::protobuf::RepeatedPtrField<v1::PathSpec>& paths) {
  command.Option(
      name, "L1,L2", help + ", as link ids; may be repeated",
      [&paths](const std::string& text) {
        v1::PathSpec& path = *paths.Add();
        for (const std::string& link : SplitList(text)) path.add_links(link);
        return absl::OkStatus();
      },
      Command::Times::kAny);
}

absl::StatusOr<std::vector<RequestRow>> ReadRequestFile(
    Session& session, const std::string& path, const v1::RouteSpec& common) {
  NINES_ASSIGN_OR_RETURN(const v1::File file, ReadFile(path));
  std::vector<std::string> warnings;
  auto rows = ReadRequests(file, session.table_options(), common, warnings);
  session.WarnOfAll(warnings);
  return rows;
}

}  // namespace nines
