// The routing methods side by side.
#include <algorithm>

#include "service/base/call.h"
#include "service/base/limits.h"
#include "service/base/metrics.h"
#include "service/routing/route_answer.h"
#include "service/topology/catalog.h"

namespace nines {
namespace {

constexpr int kMaxMethods = 64;

absl::StatusOr<std::vector<v1::Method>> MethodsOf(
    const v1::CompareMethodsRequest& request) {
  if (request.methods_size() > kMaxMethods)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a comparison may have ",
                 kMaxMethods, " methods");
  std::vector<v1::Method> methods;
  for (int i = 0; i < request.methods_size(); ++i) {
    if (request.methods(i) == v1::METHOD_UNSPECIFIED ||
        !v1::Method_IsValid(request.methods(i)))
      return BadRequest("this server does not know method ",
                        request.methods(i));
    methods.push_back(request.methods(i));
  }
  if (!methods.empty()) return methods;
  for (int i = 1; i < v1::Method_descriptor()->value_count(); ++i)
    v1::Method_Parse(v1::Method_descriptor()->value(i)->name(),
                     &methods.emplace_back());
  return methods;
}

absl::Status AddScore(const Snapshot& snapshot,
                      const v1::CompareMethodsRequest& request,
                      const Booked& booked, v1::Method method, const Call& call,
                      v1::Comparison& comparison) {
  v1::MethodScore& score = *comparison.add_methods();
  std::vector<double> seconds;
  double unavailability = 0;
  for (const v1::RequestRow& row : request.requests()) {
    v1::RouteSpec spec = row.route();
    spec.mutable_search()->set_method(method);
    const v1::Route route =
        AnswerOrRefuse(snapshot, spec, booked, call.control);
    call.metrics.CountRoute(route);
    if (route.has_error())
      return At(row.place().empty()
                    ? absl::StrCat("request ", seconds.size() + 1)
                    : Printable(row.place()),
                FromError(route.error()));
    // A search that was cut short would count against its method.
    if (call.control.Interrupted())
      return absl::DeadlineExceededError(
          "the deadline came before the last route");
    for (const std::string& warning : route.warnings()) {
      if (std::ranges::count(comparison.warnings(), warning) == 0)
        comparison.add_warnings(warning);
    }
    score.set_accepted(score.accepted() +
                       int{route.outcome() == v1::OUTCOME_MET});
    score.set_total_seconds(score.total_seconds() + route.compute_seconds());
    unavailability += route.unavailability();
    seconds.push_back(route.compute_seconds());
  }
  const auto count = static_cast<double>(seconds.size());
  std::ranges::sort(seconds);
  score.set_method(method);
  score.set_acceptance_ratio(score.accepted() / count);
  score.set_mean_unavailability(unavailability / count);
  score.set_median_seconds(seconds[seconds.size() / 2]);
  return absl::OkStatus();
}

}  // namespace

absl::Status calls::CompareMethods(const v1::CompareMethodsRequest& request,
                                   const Call& call,
                                   const Writer<v1::Comparison>& write) {
  if (request.requests().empty())
    return BadRequest("there are no requests to compare the methods on");
  if (request.requests_size() > kMaxRoutesInRequest)
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a comparison may have ",
                 kMaxRoutesInRequest, " requests");
  NINES_ASSIGN_OR_RETURN(const auto methods, MethodsOf(request));
  NINES_ASSIGN_OR_RETURN(const SnapshotPtr snapshot,
                         call.catalog.Resolve(request.topology()));
  std::vector<const v1::RouteSpec*> specs;
  for (const v1::RequestRow& row : request.requests())
    specs.push_back(&row.route());
  NINES_ASSIGN_OR_RETURN(const Booked booked,
                         call.bookings.BookedFor(*snapshot, specs));
  v1::Comparison comparison;
  comparison.set_request_count(request.requests_size());
  for (const v1::Method method : methods) {
    NINES_RETURN_IF_ERROR(
        AddScore(*snapshot, request, booked, method, call, comparison));
    if (!write(comparison)) return absl::CancelledError();
  }
  return absl::OkStatus();
}

}  // namespace nines
