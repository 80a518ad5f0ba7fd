// Requests with constraints, beside LEMON's Suurballe, on one thread.
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/str_split.h"
#include "core/routing/exact/exact_search.h"
#include "service/formats/message_json.h"
#include "service/routing/route_request.h"
#include "tests/bench/bench.h"
#include "tests/bench/peer.h"
#include "tests/support/files.h"

namespace nines::bench {
namespace {

constexpr double kWantedGap = 0.01;

struct ListedRequest {
  nlohmann::json line;
  RouteQuery query;
};

struct Listing {
  explicit Listing(const std::string& name)
      : snapshot(Prepare(test::LoadTopology(
            test::SharedPath("workloads/" + name + ".json")))) {
    const std::string text =
        test::ReadAll(test::SharedPath("workloads/" + name + ".jsonl"));
    for (const absl::string_view line :
         absl::StrSplit(text, '\n', absl::SkipEmpty())) {
      ListedRequest& request = requests.emplace_back();
      request.line = nlohmann::json::parse(line);
      v1::RouteSpec spec;
      test::Value(ReadJsonMessage({name, request.line["route"].dump()}, spec));
      request.query = test::Value(ParseUnbooked(*snapshot, spec)).query;
    }
  }

  SnapshotPtr snapshot;
  std::vector<ListedRequest> requests;
};

struct ClassTally {
  std::vector<double> ratios;
  size_t missed = 0;
  size_t worse = 0;
  size_t settled = 0;

  void Add(const ListedRequest& request, const RouteResult& result,
           double ratio) {
    const bool costed = request.query.objective != Objective::kMostAvailable;
    const bool met = result.outcome == Outcome::kMet;
    const double value = costed ? result.cost : result.unavailability.value();
    const double bound = costed ? result.cost_bound : result.bound.value();
    const nlohmann::json& known = request.line["best_known"];
    Require(known.is_null() || (result.outcome != Outcome::kInfeasible &&
                                bound <= known.get<double>() * (1 + 1e-9)),
            "a bound above a known route");
    Require(!met || !known.is_null() || request.line["proven"] == false,
            "a route where none can be");
    ratios.push_back(ratio);
    missed += !met && !known.is_null() ? 1 : 0;
    worse += met && !known.is_null() &&
                     value > known.get<double>() * (1 + kWantedGap)
                 ? 1
                 : 0;
    settled += result.outcome == Outcome::kInfeasible ||
                       (met && value <= bound * (1 + kWantedGap) * (1 + 1e-9))
                   ? 1
                   : 0;
  }
};

void MeasureClasses() {
  std::map<std::string, ClassTally> tallies;
  ExactSearch search;
  for (const std::string name :
       {"germany50", "scigrid", "scigrid-regional", "europe-regional"}) {
    Listing listing("constrained/" + name);
    LemonSuurballe peer = MakePeer(listing.snapshot->network());
    std::vector<double> theirs;
    for (const ListedRequest& request : listing.requests)
      theirs.push_back(Time([&] { RunPeer(peer, request.query); }));
    const double unit = Median(theirs);
    for (ListedRequest& request : listing.requests) {
      request.query.relative_gap = kWantedGap;
      RouteResult result;
      const double seconds = Time([&] {
        result = search.Solve(listing.snapshot->graph(), request.query,
                              Control().Within(1000 * unit));
      });
      for (const std::string& kind :
           {request.line["class"].get<std::string>(), std::string("all")})
        tallies[kind].Add(request, result, seconds / unit);
    }
  }
  Heading(
      "Constrained requests to within 1%, each allowed 1,000 times LEMON's "
      "median",
      {"Class", "Median over LEMON's", "Known routes missed",
       "Over 1% worse than known", "Within 1% of the bound, or infeasible"});
  for (const auto& [kind, tally] : tallies)
    Row({kind, Ratio(Median(tally.ratios)), absl::StrCat(tally.missed),
         absl::StrCat(tally.worse), OutOf(tally.settled, tally.ratios.size())});
}

void MeasurePulse() {
  Heading("The hard cases of Pulse+, in two seconds each",
          {"Network", "Decided", "CoSE-Pulse+", "Decided only by it"});
  ExactSearch search;
  for (const std::string name :
       {"cogentco-star", "gtsce-star", "kdl-random", "kdl-star"}) {
    Listing listing("pulse/" + name);
    size_t ours = 0;
    size_t theirs = 0;
    size_t only_theirs = 0;
    for (ListedRequest& request : listing.requests) {
      request.query.relative_gap = kInfinity;
      const Outcome outcome =
          search
              .Solve(listing.snapshot->graph(), request.query,
                     Control{.max_work = UINT64_MAX}.Within(2))
              .outcome;
      const nlohmann::json& feasible = request.line["feasible"];
      Require(outcome == Outcome::kUndecided || feasible.is_null() ||
                  feasible == (outcome == Outcome::kMet),
              name + ": disagrees with CoSE-Pulse+");
      ours += outcome == Outcome::kUndecided ? 0 : 1;
      theirs += feasible.is_null() ? 0 : 1;
      only_theirs +=
          outcome == Outcome::kUndecided && !feasible.is_null() ? 1 : 0;
    }
    Row({name, OutOf(ours, listing.requests.size()), absl::StrCat(theirs),
         absl::StrCat(only_theirs)});
  }
}

}  // namespace

void Constrained() {
  MeasureClasses();
  MeasurePulse();
}

}  // namespace nines::bench
