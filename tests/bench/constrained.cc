// Requests with constraints, beside LEMON's Suurballe, on one thread.
#include <array>
#include <map>

#include "core/routing/exact/exact_search.h"
#include "tests/bench/bench.h"
#include "tests/bench/constrained_requests.h"
#include "tests/bench/peer.h"

namespace nines::bench {
namespace {

constexpr double kWantedGap = 0.01;
constexpr int kFreshDraws = 5;
constexpr std::array kNetworks = {"germany50", "scigrid", "scigrid-regional",
                                  "europe-regional"};

void RequireAgreement(const ConstrainedRequest& request,
                      const RouteResult& result) {
  Require(result.outcome == Outcome::kUndecided || !request.feasible ||
              *request.feasible == (result.outcome == Outcome::kMet),
          "an outcome that contradicts the known one");
}

struct ClassTally {
  std::vector<double> ratios;
  double missed = 0;
  double worse = 0;
  double settled = 0;

  void Add(const ConstrainedRequest& request, const RouteResult& result,
           double ratio) {
    const bool met = result.outcome == Outcome::kMet;
    const double value = ValueOf(request.query, result);
    const double bound = request.query.objective == Objective::kMostAvailable
                             ? result.bound.value()
                             : result.cost_bound;
    const double known = request.best_known.value_or(kInfinity);
    RequireAgreement(request, result);
    Require(bound <= known * (1 + 1e-9), "a bound above a known route");
    ratios.push_back(ratio);
    missed += !met && request.best_known ? 1 : 0;
    worse += met && value > known * (1 + kWantedGap) ? 1 : 0;
    settled += result.outcome == Outcome::kInfeasible ||
                       (met && value <= bound * (1 + kWantedGap) * (1 + 1e-9))
                   ? 1
                   : 0;
  }
  double Percent(double count) const {
    return 100 * count / static_cast<double>(ratios.size());
  }
};

using Tallies = std::map<std::string, ClassTally>;

void MeasureSet(ConstrainedSet set, Tallies& tallies) {
  const RoutingGraph graph(set.network, true);
  ExactSearch search;
  LemonSuurballe peer = MakePeer(set.network);
  std::vector<double> theirs;
  theirs.reserve(set.requests.size());
  for (const ConstrainedRequest& request : set.requests)
    theirs.push_back(Time([&] { RunPeer(peer, request.query); }));
  const double unit = Median(theirs);
  for (ConstrainedRequest& request : set.requests) {
    request.query.relative_gap = kWantedGap;
    RouteResult result;
    const double seconds = Time([&] {
      result =
          search.Solve(graph, request.query, Control().Within(1000 * unit));
    });
    tallies[request.kind].Add(request, result, seconds / unit);
    tallies["all"].Add(request, result, seconds / unit);
    if (request.kind.starts_with("difference"))
      tallies["difference, all three"].Add(request, result, seconds / unit);
  }
}

void MeasureClasses(const std::vector<ConstrainedSet>& sets) {
  Tallies listed;
  std::vector<Tallies> fresh(kFreshDraws);
  test::Random random(2027);
  for (const ConstrainedSet& set : sets) {
    MeasureSet(set, listed);
    for (Tallies& draw : fresh) MeasureSet(FreshSet(set, random), draw);
  }
  Heading(
      "Constrained requests to within 1%: listed; median (worst) of fresh "
      "draws",
      {"Class", "Median over LEMON's", "Known routes missed",
       "Over 1% worse than known, %", "Settled, %"});
  for (const auto& entry : listed) {
    const auto cell = [&](int decimals, double worst, const auto& figure) {
      std::vector<double> draws;
      draws.reserve(fresh.size());
      for (const Tallies& draw : fresh)
        draws.push_back(figure(draw.at(entry.first)));
      return absl::StrFormat("%.*f; %.*f (%.*f)", decimals,
                             figure(entry.second), decimals, Median(draws),
                             decimals, Quantile(draws, worst));
    };
    Row({entry.first,
         cell(1, 1, [](const ClassTally& one) { return Median(one.ratios); }),
         cell(0, 1, [](const ClassTally& one) { return one.missed; }),
         cell(1, 1,
              [](const ClassTally& one) { return one.Percent(one.worse); }),
         cell(1, 0,
              [](const ClassTally& one) { return one.Percent(one.settled); })});
  }
}

// To the full proof. Searches that end sooner tell by their steps' time.
void MeasureBudget(const std::vector<ConstrainedSet>& sets) {
  constexpr uint64_t kLongSearch = 100'000;
  std::map<std::string, std::vector<double>> seconds;
  ExactSearch search;
  for (const ConstrainedSet& set : sets) {
    const RoutingGraph graph(set.network, true);
    for (const ConstrainedRequest& request : set.requests) {
      uint64_t work = 0;
      const double taken =
          Time([&] { work = search.Solve(graph, request.query).work; });
      if (work >= kLongSearch)
        seconds[request.kind].push_back(taken * ExactSearch::kDefaultWork /
                                        static_cast<double>(work));
    }
  }
  Heading("Seconds for the steps of the default budget",
          {"Class", "Long searches", "Median", "Most"});
  for (const auto& [kind, times] : seconds)
    Row({kind, absl::StrCat(times.size()), Ratio(Median(times)),
         Ratio(Quantile(times, 1))});
}

void MeasurePulse() {
  Heading(
      "The hard cases of Pulse+, in two seconds each",
      {"Network", "Decided", "CoSE-Pulse+", "Decided only by it", "Longest"});
  ExactSearch search;
  for (const std::string name :
       {"cogentco-star", "gtsce-star", "kdl-random", "kdl-star"}) {
    ConstrainedSet set = ListedSet("pulse/" + name);
    const RoutingGraph graph(set.network, true);
    size_t ours = 0;
    size_t theirs = 0;
    size_t only_theirs = 0;
    double longest = 0;
    for (ConstrainedRequest& request : set.requests) {
      request.query.relative_gap = kInfinity;
      RouteResult result;
      longest = std::max(longest, Time([&] {
                           result = search.Solve(
                               graph, request.query,
                               Control{.max_work = UINT64_MAX}.Within(2));
                         }));
      RequireAgreement(request, result);
      const bool decided = result.outcome != Outcome::kUndecided;
      ours += decided ? 1 : 0;
      theirs += request.feasible ? 1 : 0;
      only_theirs += !decided && request.feasible ? 1 : 0;
    }
    Row({name, OutOf(ours, set.requests.size()), absl::StrCat(theirs),
         absl::StrCat(only_theirs), Millis(longest)});
  }
}

}  // namespace

void Constrained() {
  std::vector<ConstrainedSet> sets;
  sets.reserve(kNetworks.size());
  for (const std::string name : kNetworks)
    sets.push_back(ListedSet("constrained/" + name));
  MeasureClasses(sets);
  MeasureBudget(sets);
  MeasurePulse();
}

}  // namespace nines::bench
