#include "service/circuits/moves/keeping.h"

#include <algorithm>
#include <bit>
#include <tuple>

#include "absl/strings/str_replace.h"
#include "service/routing/route_answer.h"
#include "service/routing/search_policy.h"

namespace nines {
namespace {

// Each costs a search. With up to three paths, that is all of them.
constexpr size_t kMostSets = 8;

}  // namespace

Keeping::Keeping(const Snapshot& snapshot, const NamedCircuit& circuit,
                 const RouteRequest& request, bool evacuate)
    : snapshot_(snapshot), circuit_(circuit), request_(request) {
  thread_local RouteRules rules;
  thread_local RouteEvaluator evaluator;
  RouteQuery query = request.query;
  query.min_paths = 0;
  query.outages.clear();
  for (const RiskId risk : snapshot.drained()) {
    // Just once, since the request may exclude it too.
    if (!evacuate && AvoidsDrained(snapshot, query, risk))
      query.excluded.erase(std::ranges::find(query.excluded, risk));
  }
  rules.Start(snapshot.network(), query);
  PathSet sound = 0;
  ForEachPath(circuit.standing() & circuit.not_fixed(), [&](int path) {
    if (MayStay(rules, circuit.paths[path])) sound |= OnlyPath(path);
  });
  std::vector<std::tuple<int, Weight, PathSet>> ranked;
  for (PathSet set = sound; set != 0; set = (set - 1) & sound) {
    std::vector<Path> paths = query.fixed;
    bool distinct = true;
    ForEachPath(set, [&](int path) {
      distinct =
          distinct && std::ranges::count(paths, circuit.paths[path]) == 0;
      paths.push_back(circuit.paths[path]);
    });
    if (!distinct || std::ssize(paths) > query.max_paths) continue;
    const Weight weight =
        evaluator.Evaluate(snapshot.network(), query.source, paths);
    if (rules.AllowsRoute(paths, evaluator.users()))
      ranked.emplace_back(-std::popcount(set), weight, set);
  }
  std::ranges::sort(ranked);
  ranked.resize(std::min(ranked.size(), kMostSets));
  for (const auto& [size, weight, set] : ranked) sets_.push_back(set);
  sets_.push_back(0);
}

bool Keeping::MayStay(const RouteRules& rules, const Path& path) const {
  const Network& network = snapshot_.network();
  const RouteQuery& query = request_.query;
  const std::vector<NodeId> nodes = network.NodesOf(query.source, path);
  bool sound =
      IsUp(network, path) && rules.AllowsPath(path) &&
      std::ranges::find_first_of(nodes, query.destinations) == nodes.end() - 1;
  for (const Minded& other : request_.terms.minded) {
    network.ForEachRisk(query.source, path, [&](RiskId risk) {
      sound = sound && (!std::ranges::binary_search(other.risks, risk) ||
                        std::ranges::binary_search(circuit_.tolerated, risk));
    });
  }
  return sound;
}

int Keeping::CountWith(PathSet kept) const {
  return circuit_.fixed_count + std::popcount(kept);
}

v1::Route Keeping::Answer(RouteRequest request, PathSet kept, int least_paths,
                          const Control& control) const {
  RouteQuery& query = request.query;
  ForEachPath(kept, [&](int path) {
    const Path& links = circuit_.paths[path];
    query.fixed.push_back(links);
    for (LinkRoom& room : query.room)
      room.paths -= static_cast<int>(std::ranges::count(links, room.link));
    // What is shared already costs nothing more.
    snapshot_.network().ForEachRisk(query.source, links, [&](RiskId risk) {
      for (Minded& other : request.terms.minded) std::erase(other.risks, risk);
    });
  });
  query.min_paths = least_paths;
  if (kept != 0 || least_paths > 1) request.method.method = Method::kExact;
  if (kept == 0) return AnswerRoute(snapshot_, request, control);

  const Clock::time_point start = Clock::now();
  const Control limited = request.Limit(control);
  RouteResult result = Solve(snapshot_, request, limited).route;
  result.paths = InTheirPlaces(kept, std::move(result.paths));
  v1::Route route = DescribeResult(snapshot_, request, result, limited);
  SearchPolicy::WarnIfCut(request, result, SecondsSince(start),
                          *route.mutable_warnings());
  SetOverlaps(snapshot_, request_, result.paths, circuit_.fixed_count, route);
  // To the search they were fixed ones.
  if (circuit_.fixed_count == 0) {
    for (std::string& warning : *route.mutable_warnings())
      absl::StrReplaceAll({{"the fixed ones", "those that stay"}}, &warning);
  }
  if (route.has_shortfall()) {
    std::string& reason = *route.mutable_shortfall()->mutable_message();
    if (absl::StrReplaceAll({{"the fixed paths", "the paths that stay"}},
                            &reason) == 0)
      reason.insert(0, "beside the paths that stay, ");
  }
  ClearProof(route);
  return route;
}

std::vector<Path> Keeping::InTheirPlaces(PathSet kept,
                                         std::vector<Path> found) const {
  if (found.empty()) return found;
  auto fresh = found.begin() + CountWith(kept);
  std::vector<Path> placed(found.begin(), found.begin() + circuit_.fixed_count);
  ForEachPath(circuit_.not_fixed(), [&](int path) {
    if ((kept & OnlyPath(path)) != 0) {
      placed.push_back(circuit_.paths[path]);
    } else if (fresh != found.end()) {
      placed.push_back(*fresh++);
    }
  });
  placed.insert(placed.end(), fresh, found.end());
  return placed;
}

}  // namespace nines
