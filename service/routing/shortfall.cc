#include "service/routing/shortfall.h"

#include <algorithm>
#include <cstdlib>
#include <set>

#include "absl/strings/str_format.h"
#include "core/circuits/shareable.h"
#include "core/routing/exact/diagnosis.h"
#include "core/routing/route_rules.h"
#include "service/base/status.h"

namespace nines {
namespace {

constexpr size_t kShortfallElements = 100;
constexpr size_t kHintedGroups = 3;
// For each search that only explains a route which is there.
constexpr uint64_t kMostWorkForARemark = 200'000;

ExactSearch& ExplainingSearch() {
  thread_local ExactSearch search;
  return search;
}

std::pair<v1::ShortfallReason, std::string> Word(const Diagnosis& diagnosis,
                                                 const RouteQuery& query) {
  const auto beyond = [&](const char* what, double limit, const char* unit) {
    return absl::StrFormat("every path %s than %g%s%s", what, limit, unit,
                           diagnosis.least > limit
                               ? absl::StrFormat("; the least possible is %g%s",
                                                 diagnosis.least, unit)
                               : "");
  };
  switch (diagnosis.cause) {
    case Cause::kNotConnected:
      return {v1::SHORTFALL_REASON_NOT_CONNECTED,
              "no path in service joins the ends"};
    case Cause::kExclusions:
      return {v1::SHORTFALL_REASON_EXCLUSIONS,
              "every path uses something excluded"};
    case Cause::kBandwidth:
      return {v1::SHORTFALL_REASON_BANDWIDTH, "too little capacity is free"};
    case Cause::kVia:
      return {v1::SHORTFALL_REASON_VIA,
              query.via_links.empty()
                  ? "no simple path passes the via nodes in order"
                  : "no simple path passes the via nodes and links in order"};
    case Cause::kHops:
      return {v1::SHORTFALL_REASON_HOPS,
              beyond("has more", query.limits.hops, " hops")};
    case Cause::kLength:
      return {v1::SHORTFALL_REASON_LENGTH,
              beyond("is longer", query.limits.length_km, " km")};
    case Cause::kDelay:
      return {v1::SHORTFALL_REASON_DELAY,
              beyond("is slower", query.limits.delay_ms, " ms")};
    case Cause::kTooFewPaths:
      return {v1::SHORTFALL_REASON_TOO_FEW_PATHS,
              absl::StrCat("there are fewer than ", query.min_paths,
                           " different paths")};
    case Cause::kDisjointness:
      return {
          v1::SHORTFALL_REASON_DISJOINTNESS,
          absl::StrCat("no ", query.min_paths, " paths are disjoint as asked",
                       query.max_shared_km
                           ? absl::StrFormat(", sharing at most %g km",
                                             *query.max_shared_km)
                           : "")};
    case Cause::kDelayDifference:
      return {v1::SHORTFALL_REASON_DELAY_DIFFERENCE,
              absl::StrFormat("no %d paths are within %g ms of each other",
                              query.min_paths, query.max_delay_difference_ms)};
    case Cause::kOutages:
      return {
          v1::SHORTFALL_REASON_WORKS,
          absl::StrCat("no route of at most ", Count(query.max_paths, "path"),
                       " stays up through the planned works")};
    case Cause::kAvailability:
      return {
          v1::SHORTFALL_REASON_AVAILABILITY,
          absl::StrCat("no route of at most ", Count(query.max_paths, "path"),
                       " reaches the availability asked for")};
  }
  std::abort();
}

// Points to the option, if some of the risks in the way are groups that it
// would leave out, and no bridge is in the way as well.
std::string UnavoidableHint(const Snapshot& snapshot, const RouteQuery& query,
                            std::span<const RiskId> in_the_way) {
  const Network& network = snapshot.network();
  if (in_the_way.empty() || !query.shareable.empty() ||
      std::ranges::any_of(in_the_way, [&](RiskId risk) {
        return network.kind(risk) == RiskKind::kLink &&
               snapshot.graph().blocks().IsBridge(Network::AsLink(risk));
      }))
    return "";
  std::vector<std::string> names;
  for (const SrlgId srlg : UnavoidableSrlgs(network, query)) {
    if (std::ranges::count(in_the_way, network.Risk(srlg)) > 0)
      names.push_back(ElementName(snapshot.Describe(network.Risk(srlg))));
  }
  if (names.empty()) return "";
  return absl::StrCat("; no path avoids ", Listed(names, kHintedGroups),
                      ", which --except-unavoidable would leave out");
}

// A group without a length is never tolerated, which would surprise.
std::string SharedLengthHint(const Snapshot& snapshot, const RouteQuery& query,
                             std::span<const RiskId> in_the_way) {
  if (!query.max_shared_km) return "";
  const Network& network = snapshot.network();
  std::vector<std::string> names;
  for (const RiskId risk : in_the_way) {
    if (network.kind(risk) == RiskKind::kSrlg &&
        network.extent(network.AsSrlg(risk)).length_km == kInfinity)
      names.push_back(ElementName(snapshot.Describe(risk)));
  }
  if (names.empty()) return "";
  return "; never tolerated, for want of a length: " +
         Listed(names, kHintedGroups);
}

v1::Shortfall ShortfallOf(const Snapshot& snapshot, const Diagnosis& diagnosis,
                          const RouteQuery& query) {
  v1::Shortfall shortfall;
  auto [reason, message] = Word(diagnosis, query);
  if (diagnosis.undecided && diagnosis.cause == Cause::kAvailability) {
    message +=
        "; the budget ended before it was known whether any route keeps the "
        "other constraints";
  } else if (diagnosis.undecided) {
    reason = v1::SHORTFALL_REASON_UNEXPLAINED;
    message = absl::StrCat(
        "no route keeps all the constraints, but the budget ended before it "
        "was proved which is the cause. The first in doubt is whether ",
        Word({*diagnosis.undecided}, query).second);
  } else if (diagnosis.with_others && diagnosis.cause != Cause::kBandwidth) {
    message.insert(std::min(message.size(), message.find(';')),
                   ", within the other constraints");
  }
  if (diagnosis.cause == Cause::kDisjointness) {
    absl::StrAppend(&message,
                    SharedLengthHint(snapshot, query, diagnosis.risks),
                    UnavoidableHint(snapshot, query, diagnosis.risks));
  }
  shortfall.set_reason(reason);
  shortfall.set_message(std::move(message));
  for (const RiskId risk :
       std::span(diagnosis.risks)
           .first(std::min(diagnosis.risks.size(), kShortfallElements)))
    *shortfall.add_elements() = snapshot.Describe(risk);
  return shortfall;
}

// What the request itself does not name: partners, drains, slots and works.
std::string WhatIsBehind(const Snapshot& snapshot, const RouteRequest& request,
                         const Diagnosis& diagnosis) {
  const BookedTerms& terms = request.terms;
  std::vector<RiskId> of_partners;
  std::set<std::string> partners;
  std::set<std::string> drained;
  std::set<std::string> works;
  bool rated = false;
  const bool barred =
      diagnosis.cause == Cause::kExclusions || diagnosis.cause == Cause::kVia;
  for (const RiskId risk : diagnosis.risks) {
    for (const Minded& other : terms.avoided) {
      if (!barred || !std::ranges::binary_search(other.risks, risk)) continue;
      partners.insert(Quote(other.reservation));
      of_partners.push_back(risk);
    }
    if (barred && snapshot.IsDrained(risk))
      drained.insert(ElementName(snapshot.Describe(risk)));
    rated = rated || (snapshot.network().kind(risk) == RiskKind::kLink &&
                      snapshot.capacities().vc4s[Network::AsLink(risk)] > 0);
  }
  for (const int outage : diagnosis.outages) {
    if (outage < std::ssize(terms.outage_works))
      works.insert(terms.outage_works[outage].begin(),
                   terms.outage_works[outage].end());
  }
  return absl::StrCat(
      partners.empty() ? ""
                       : "; it must be diverse from " + ListedAll(partners),
      UnavoidableHint(snapshot, request.query, of_partners),
      drained.empty() ? "" : "; drained: " + ListedAll(drained),
      rated && diagnosis.cause == Cause::kBandwidth
          ? ", counting only the time slots that fit its containers"
          : "",
      works.empty() ? "" : "; see " + ListedAll(works));
}

// Why no route has more paths than `count`, if that is proved.
std::optional<v1::Shortfall> WhyNoMore(const Snapshot& snapshot,
                                       const RouteQuery& query, int count,
                                       const Control& control) {
  RouteQuery more = AnyRouteOf(query);
  more.min_paths = more.max_paths = count + 1;
  Control brief = control.Quiet();
  brief.max_work = control.max_work == 0
                       ? kMostWorkForARemark
                       : std::min(control.max_work, kMostWorkForARemark);
  if (count >= query.max_paths ||
      ExplainingSearch().Solve(snapshot.graph(), more, brief).outcome !=
          Outcome::kInfeasible)
    return std::nullopt;
  const Diagnosis diagnosis =
      Diagnose(snapshot.graph(), more, ExplainingSearch(), brief);
  if (diagnosis.undecided) return std::nullopt;
  return ShortfallOf(snapshot, diagnosis, more);
}

std::string WhyUndecided(const RouteRequest& request, const RouteResult& result,
                         const Control& control) {
  if (request.method.method != Method::kExact)
    return "this method found no route that meets the request; the exact "
           "method may";
  const char* ended = "the search ended before it found a route or a proof";
  if (control.stop.stop_requested())
    return absl::StrCat(ended, ", since it was cancelled");
  // More is not the caller's to give where the server caps it. A warning tells.
  if (control.Interrupted())
    return absl::StrCat(ended, request.time_capped ? ", for lack of time"
                                                   : "; give it more time");
  if (result.out_of_memory)
    return absl::StrCat(ended,
                        ", at its limit of memory, which more work does not "
                        "lift; leave out or loosen a constraint");
  return absl::StrCat(ended, request.work_capped
                                 ? ", at the most work that the server allows"
                                 : "; give it more work");
}

void WarnOfFixedPathsThatShare(const Snapshot& snapshot,
                               const RouteQuery& query, v1::Route& route) {
  if (query.fixed.size() < 2 || !query.disjoint.any()) return;
  RouteRules rules;
  rules.Start(snapshot.network(), query);
  RouteEvaluator evaluator;
  evaluator.Evaluate(snapshot.network(), query.source, query.fixed);
  std::vector<std::string> shared;
  for (const RiskId risk : evaluator.users().keys()) {
    if (rules.Exclusive(risk) && SeveralPaths(evaluator.users()[risk]))
      shared.push_back(ElementName(snapshot.Describe(risk)));
  }
  if (!shared.empty())
    route.add_warnings(
        "the fixed paths are kept as they are, though they are not disjoint as "
        "asked: they share " +
        Listed(shared));
}

}  // namespace

void ExplainShortfall(const Snapshot& snapshot, const RouteRequest& request,
                      const RouteResult& result, const Control& control,
                      v1::Route& route) {
  const RouteQuery& query = request.query;
  v1::Shortfall& shortfall = *route.mutable_shortfall();
  if (result.outcome == Outcome::kUndecided) {
    shortfall.set_reason(v1::SHORTFALL_REASON_UNDECIDED);
    shortfall.set_message(WhyUndecided(request, result, control));
  } else if (result.paths.empty()) {
    const Diagnosis diagnosis =
        Diagnose(snapshot.graph(), query, ExplainingSearch(), control);
    shortfall = ShortfallOf(snapshot, diagnosis, query);
    *shortfall.mutable_message() += WhatIsBehind(snapshot, request, diagnosis);
  } else if (const std::optional<v1::Shortfall> why =
                 result.paths.size() == query.fixed.size()
                     ? WhyNoMore(snapshot, query,
                                 static_cast<int>(query.fixed.size()), control)
                     : std::nullopt) {
    shortfall = *why;
    shortfall.set_message(
        "the fixed paths miss the availability asked for, and none can be "
        "added: " +
        why->message());
  } else {
    shortfall = ShortfallOf(snapshot, {Cause::kAvailability}, query);
    for (const v1::RouteRisk& risk : route.limiting_risks())
      *shortfall.add_elements() = risk.element();
  }
}

void WarnIfMisleading(const Snapshot& snapshot, const RouteQuery& query,
                      const RouteResult& result, const Control& control,
                      v1::Route& route) {
  WarnOfFixedPathsThatShare(snapshot, query, route);
  // With a target, or for the least cost, as few paths as possible are wanted.
  const int count = static_cast<int>(result.paths.size());
  const bool constrained = !query.fixed.empty() || !query.room.empty() ||
                           !query.excluded.empty() || !query.via.empty() ||
                           !query.via_links.empty() || query.limits.any() ||
                           query.max_delay_difference_ms < kInfinity;
  if (query.target || query.objective != Objective::kMostAvailable ||
      !constrained || count >= query.max_paths ||
      count > std::max<int>(1, static_cast<int>(query.fixed.size())))
    return;
  const std::optional<v1::Shortfall> why =
      WhyNoMore(snapshot, query, count, control);
  route.add_warnings(absl::StrCat(
      query.fixed.empty() ? "the route has one path, and so no protection"
                          : "no path was added to the fixed ones",
      why ? ": " + why->message() : ""));
}

}  // namespace nines
