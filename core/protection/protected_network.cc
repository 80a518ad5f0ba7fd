#include "core/protection/protected_network.h"

#include <algorithm>
#include <memory>

#include "core/model/parallel.h"
#include "core/routing/exact/exact_search.h"

namespace nines {
namespace {

constexpr uint64_t kSearchWork = 200'000;

bool Has(const std::vector<LinkId>& links, LinkId link) {
  return std::ranges::count(links, link) > 0;
}

// The first route at or below `top` that lacks `link`.
std::optional<uint32_t> Lacking(const std::vector<RouteChoice>& choices,
                                uint32_t top, LinkId link) {
  if (!Has(choices[top].links, link)) return top;
  for (const uint32_t child : choices[top].children) {
    if (const auto found = Lacking(choices, child, link)) return found;
  }
  return std::nullopt;
}

}  // namespace

std::vector<RouteChoice> InOrder(std::vector<Path> routes) {
  std::vector<RouteChoice> choices(routes.size());
  for (uint32_t i = 0; i < routes.size(); ++i) {
    choices[i].links = std::move(routes[i]);
    if (i == 0) continue;
    choices[i].label = choices[i - 1].links;
    choices[i - 1].children = {i};
  }
  return choices;
}

std::optional<Breach> FindBreach(const std::vector<RouteChoice>& choices) {
  for (const RouteChoice& parent : choices) {
    for (size_t i = 0; i < parent.children.size(); ++i) {
      const uint32_t left = parent.children[i];
      for (const LinkId link : choices[left].label) {
        if (!Has(parent.links, link)) return Breach{left, link};
        for (size_t j = i + 1; j < parent.children.size(); ++j) {
          if (const auto lacking = Lacking(choices, parent.children[j], link))
            return Breach{*lacking, link, left};
        }
      }
    }
  }
  return std::nullopt;
}

bool GenerateRoutes(const RoutingGraph& graph, int count,
                    const Control& control, ProtectedNetwork& protection) {
  std::vector<RiskId> no_worker;
  std::vector<RiskId> no_standby;
  for (const LinkId link : protection.links.ids()) {
    if (protection.links[link].standby_only)
      no_worker.push_back(Network::Risk(link));
    if (protection.links[link].standbys == 0)
      no_standby.push_back(Network::Risk(link));
  }
  const bool alike = no_worker.empty() && no_standby.empty();
  Control brief = control.Quiet();
  brief.max_work = kSearchWork;
  brief.threads = 1;
  ParallelFor(
      protection.demands.size(), control.threads,
      [] { return std::make_unique<ExactSearch>(); },
      [&](size_t index, const std::unique_ptr<ExactSearch>& search) {
        ProtectedDemand& demand = protection.demands[index];
        if (!demand.choices.empty()) return true;
        RouteQuery query = {.source = demand.source,
                            .destinations = {demand.target},
                            .max_paths = alike ? count : 1,
                            .excluded = no_worker};
        std::vector<Path> routes = search->Solve(graph, query, brief).paths;
        if (!alike && count > 1 && !routes.empty()) {
          query.fixed = routes;
          query.max_paths = count;
          query.excluded = no_standby;
          std::erase_if(query.excluded, [&](RiskId risk) {
            return Has(routes[0], Network::AsLink(risk));
          });
          const RouteResult more = search->Solve(graph, query, brief);
          if (!more.paths.empty()) routes = more.paths;
        }
        demand.choices = InOrder(std::move(routes));
        control.Report({"routes", index, protection.demands.size()});
        return !control.Interrupted();
      });
  return !control.Interrupted();
}

}  // namespace nines
