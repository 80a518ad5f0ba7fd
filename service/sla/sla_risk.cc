// The risk that routes and reservations break their contracts.
#include "core/sla/sla.h"
#include "service/analysis/named_routes.h"
#include "service/base/call.h"
#include "service/base/status.h"
#include "service/plan/analysed_routes.h"

namespace nines {
namespace {

absl::Status NoPromise() {
  return BadRequest("give the availability that the contract promises");
}

std::string PlaceOf(size_t route, size_t routes) {
  return routes > 1 ? absl::StrCat("route ", route + 1) : "";
}

v1::PeriodRisk RiskIn(const OutageProcess& process, double hours,
                      double allowed) {
  v1::PeriodRisk risk;
  risk.set_allowed_minutes(allowed * hours * 60);
  risk.set_breach_probability(process.BreachChance(hours, allowed));
  return risk;
}

absl::StatusOr<v1::AssessSlaResponse> AssessSlaRisks(
    const Snapshot& snapshot, const v1::AssessSlaRequest& request,
    const NamedRoutes& routes, const std::vector<v1::Reservation>& reservations,
    const Control& control) {
  NINES_ASSIGN_OR_RETURN(const std::optional<double> common,
                         AllowedShare(request));
  v1::AssessSlaResponse response;
  RepairTimes repairs(snapshot);
  const auto assess = [&](const std::string& id,
                          const absl::StatusOr<GivenRoute>& route,
                          std::optional<double> allowed) -> absl::Status {
    if (control.Interrupted())
      return absl::DeadlineExceededError(
          "the call ended before the last route");
    NINES_RETURN_IF_ERROR(route.status());
    if (common) allowed = common;
    if (!allowed) return NoPromise();
    const OutageProcess process(
        snapshot.network(), route->source, route->paths,
        [&](RiskId risk) { return repairs.Hours(risk); });
    v1::SlaRisk& risk = *response.add_routes();
    risk.set_id(id);
    risk.set_max_unavailability(*allowed);
    risk.set_unavailability(process.unavailability());
    risk.set_outages_per_year(process.outages_per_hour() * kHoursPerYear);
    *risk.mutable_month() = RiskIn(process, kHoursPerMonth, *allowed);
    *risk.mutable_year() = RiskIn(process, kHoursPerYear, *allowed);
    return absl::OkStatus();
  };
  for (const v1::NamedRoute& route : routes) {
    const std::string place = PlaceOf(response.routes_size(), routes.size());
    const auto allowed = AllowedShare(route);
    NINES_RETURN_IF_ERROR(At(place, allowed.status()));
    NINES_RETURN_IF_ERROR(At(
        place, assess(route.id(), ParseNamedRoute(snapshot, route), *allowed)));
  }
  size_t left_out = 0;
  for (const v1::Reservation& reservation : reservations) {
    std::optional<double> allowed;
    if (const auto target = TargetOf(reservation.request()))
      allowed = target->value();
    if (!allowed && !common && request.all_reservations()) {
      ++left_out;
      continue;
    }
    NINES_RETURN_IF_ERROR(
        At("reservation " + Quote(reservation.id()),
           assess(reservation.id(), StandingRoute(snapshot, reservation),
                  allowed)));
  }
  response.set_revision(snapshot.revision());
  for (const std::string& warning : repairs.Warnings())
    response.add_warnings(warning);
  if (left_out > 0)
    response.add_warnings(Count(left_out, "reservation") +
                          " without an availability: left out");
  return response;
}

absl::Status CheckForPlan(const Snapshot& /*snapshot*/,
                          const v1::AssessSlaRequest& request,
                          const ParsedPlan& plan) {
  if (request.has_availability()) return AllowedShare(request).status();
  const auto without = std::ranges::find_if(
      plan.availabilities, [](const auto& given) { return !given; });
  if (without == plan.availabilities.end()) return absl::OkStatus();
  return At(PlaceOf(without - plan.availabilities.begin(), plan.total),
            NoPromise());
}

constexpr RouteAnalysis<v1::AssessSlaRequest, v1::AssessSlaResponse> kAnalysis =
    {CheckForPlan, AssessSlaRisks, &v1::JobResult::mutable_sla};

absl::StatusOr<Task> Prepare(const JobInput& input) {
  return kAnalysis.Prepare(input.spec.sla(), input);
}

JobSize Size(const Snapshot& snapshot, const v1::JobSpec& spec) {
  return {.routes = RouteCount(snapshot, spec.sla().plan())};
}

}  // namespace

JobKind SlaJob() { return {.name = "sla", .prepare = Prepare, .size = Size}; }

absl::StatusOr<v1::AssessSlaResponse> calls::AssessSla(
    const v1::AssessSlaRequest& request, const Call& call) {
  return kAnalysis.Answer(request, call);
}

}  // namespace nines
