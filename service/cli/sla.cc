// nines sla.
#include "absl/strings/str_format.h"
#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"
#include "service/cli/route_subject.h"

namespace nines {
namespace {

void PrintSlaRisks(const v1::AssessSlaResponse& response) {
  TextRows rows = {{"Route", "Promised", "On average", "Outages a year",
                    "A month allows", "Misses it", "A year allows",
                    "Misses it"}};
  for (const v1::SlaRisk& risk : response.routes()) {
    rows.push_back(
        {risk.id(),
         absl::StrFormat("%.14g%%", 100 - 100 * risk.max_unavailability()),
         Percent(risk.unavailability()), Short(risk.outages_per_year()),
         Duration(60 * risk.month().allowed_minutes()),
         Share(risk.month().breach_probability()),
         Duration(60 * risk.year().allowed_minutes()),
         Share(risk.year().breach_probability())});
  }
  PrintFilled(rows);
}

}  // namespace

Exit ShowSla(Session& session, const v1::JobResult& result) {
  return session.Show(result.sla(), PrintSlaRisks);
}

void AddSlaCommand(Command& program) {
  Command command = program.Subcommand(
      "sla",
      "Give the probability that a month or a year misses the availability");
  auto& session = command.Arguments<Session>();
  auto& subject = command.Arguments<RouteSubject>();
  auto& request = command.Arguments<v1::AssessSlaRequest>();
  session.AddNetwork(command);
  subject.Add(command);
  AddReservationOptions(command, request);
  AddRouteOptions(command, subject.route());
  session.AddCommonOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(subject.Fill(session, request));
    if (subject.ways() == 0 && subject.route().has_availability())
      request.set_availability(subject.route().availability());
    if (request.has_plan()) {
      v1::JobSpec job = JobOnTopologyOf(request);
      *job.mutable_sla() = request;
      NINES_ASSIGN_OR_RETURN(const auto result, RunUnnamed(session, job));
      return ShowSla(session, result);
    }
    NINES_ASSIGN_OR_RETURN(
        const auto response,
        session.client().AssessSla(request, session.options()));
    return session.Show(response, PrintSlaRisks);
  });
}

}  // namespace nines
