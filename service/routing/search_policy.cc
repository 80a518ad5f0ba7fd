#include "service/routing/search_policy.h"

#include <algorithm>
#include <utility>

#include "core/routing/exact/exact_search.h"
#include "service/base/status.h"
#include "service/routing/route_request.h"

namespace nines {
namespace {

thread_local SearchPolicy* current_policy = nullptr;

// Whether the exact search has all the proof that the query asks for.
bool IsSettled(const RouteQuery& query, const RouteResult& result) {
  if (result.outcome == Outcome::kUndecided) return false;
  if (result.outcome == Outcome::kInfeasible || query.decide_only) return true;
  const double near = 1 - query.relative_gap;
  if (query.objective != Objective::kMostAvailable)
    return result.proven_cheapest || result.cost_bound >= near * result.cost;
  return (!query.target || result.proven_fewest) &&
         (result.proven_optimal() ||
          result.bound.value() >= near * result.unavailability.value());
}

}  // namespace

SearchPolicy::SearchPolicy(const SearchCaps& caps, Turn turn)
    : caps_(caps),
      turn_(std::move(turn)),
      outer_(std::exchange(current_policy, this)) {}

SearchPolicy::~SearchPolicy() { current_policy = outer_; }

void SearchPolicy::Cap(RouteRequest& request) {
  if (current_policy == nullptr) return;
  const SearchCaps& caps = current_policy->caps_;
  const uint64_t work =
      request.max_work > 0 ? request.max_work : ExactSearch::kDefaultWork;
  request.work_capped = caps.max_work > 0 && caps.max_work < work;
  if (request.work_capped) request.max_work = caps.max_work;
  const double seconds = std::chrono::duration<double>(caps.max_time).count();
  request.time_capped = seconds > 0 && (request.max_seconds == 0 ||
                                        seconds < request.max_seconds);
  if (request.time_capped) request.max_seconds = seconds;
}

void SearchPolicy::InTurn(const std::function<void()>& search) {
  if (current_policy == nullptr || !current_policy->turn_) return search();
  current_policy->turn_(search);
}

void SearchPolicy::WarnIfCut(const RouteRequest& request,
                             const RouteResult& result, double seconds,
                             Warnings& warnings, bool rest_proven) {
  if (current_policy == nullptr) return;
  // The exact search spends its budget in shares, and may end with some left.
  // The other methods prove nothing, however long they run.
  const bool exact = request.method.method == Method::kExact;
  if (exact && rest_proven && IsSettled(request.query, result)) return;
  const bool by_time = request.time_capped && seconds >= request.max_seconds;
  const bool by_work =
      request.work_capped &&
      (exact ? !result.out_of_memory : result.work >= request.max_work);
  if (!by_time && !by_work) return;
  current_policy->last_warning_ = absl::StrCat(
      "the server allows a search ",
      by_time ? absl::StrCat(current_policy->caps_.max_time.count(),
                             " ms (--max-search-ms)")
              : Count(request.max_work, "step") + " (--max-work)",
      ", which cut one short; there may be a better route, and a job has no "
      "such cap");
  WarnIfAnyCut(warnings);
}

void SearchPolicy::WarnIfAnyCut(Warnings& warnings) {
  if (current_policy == nullptr) return;
  const std::string& warning = current_policy->last_warning_;
  if (!warning.empty() && std::ranges::count(warnings, warning) == 0)
    *warnings.Add() = warning;
}

}  // namespace nines
