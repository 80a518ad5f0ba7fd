#include "service/circuits/survey/check_files.h"

#include "absl/strings/str_join.h"
#include "service/base/percent.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"
#include "service/formats/text.h"

namespace nines {
namespace {

// As many as the page lists.
constexpr size_t kMostDrawn = 5000;

std::vector<std::string> MessagesOf(const v1::CheckedCircuit& checked) {
  std::vector<std::string> messages;
  for (const v1::Finding& finding : checked.findings())
    messages.push_back(finding.message());
  return messages;
}

std::string SharedCell(const v1::CheckedCircuit& checked, bool unavoidable) {
  std::vector<std::string> names;
  for (const v1::RouteRisk& risk : checked.shared_risks()) {
    if (risk.unavoidable() == unavoidable)
      names.push_back(KindName(risk.element().kind()) + " " +
                      risk.element().id());
  }
  return CsvList(names);
}

}  // namespace

std::string CheckTableHeader(int new_paths) {
  // The byte-order mark makes spreadsheets read UTF-8.
  std::string csv = absl::StrCat(
      kUtf8Mark,
      "id,source,destination,unavailability,downtime_minutes_per_year,"
      "impairments,findings,avoidable_shared_risks,unavoidable_shared_risks");
  if (new_paths > 0)
    csv += ",new_outcome,new_unavailability,saved_minutes_per_year,kept_path";
  for (int path = 0; path < new_paths; ++path)
    csv += ",new_" + PathColumnName(path);
  return csv + "\r\n";
}

std::string CheckTableRow(const v1::CheckedCircuit& checked, int new_paths) {
  std::vector<std::string> words;
  for (const int impairment : checked.impairments())
    words.push_back(ImpairmentWord(impairment));
  std::vector<std::string> cells = {
      CsvText(checked.id()),
      CsvText(checked.source()),
      CsvText(checked.destination()),
      Decimal(checked.unavailability()),
      Decimal(checked.downtime_minutes_per_year()),
      CsvList(words),
      CsvList(MessagesOf(checked)),
      SharedCell(checked, false),
      SharedCell(checked, true)};
  const size_t width = cells.size() + (new_paths > 0 ? 4 + new_paths : 0);
  const v1::Improvement& improvement = checked.improvement();
  const v1::Route& route = improvement.route();
  if (checked.has_improvement())
    cells.push_back(v1::Outcome_Name(route.outcome()));
  if (!route.paths().empty()) {
    cells.insert(cells.end(), {Decimal(route.unavailability()),
                               Decimal(improvement.saved_minutes_per_year()),
                               improvement.has_kept_path()
                                   ? absl::StrCat(improvement.kept_path() + 1)
                                   : ""});
  }
  for (const v1::Path& path : route.paths())
    cells.push_back(
        CsvText(JoinNames({path.links().begin(), path.links().end()})));
  cells.resize(width);
  return absl::StrJoin(cells, ",") + "\r\n";
}

void AddToMap(const Survey& survey, size_t index,
              const v1::CheckedCircuit& checked, MapContent& map) {
  const Snapshot& snapshot = *survey.snapshot;
  if (map.routes.size() == kMostDrawn ||
      !snapshot.NodeWithId(checked.source()) ||
      !snapshot.NodeWithId(checked.destination()))
    return;
  v1::Route& route =
      map.routes.emplace_back(survey.ReservationOf(index).route());
  route.set_unavailability(checked.unavailability());
  *route.mutable_shared_risks() = checked.shared_risks();
  std::vector<std::string> notes = MessagesOf(checked);
  if (const v1::Route& better = checked.improvement().route();
      !better.paths().empty())
    notes.push_back(
        absl::StrCat("could have ", Percent(better.unavailability()),
                     checked.improvement().has_kept_path()
                         ? absl::StrCat(", keeping path ",
                                        checked.improvement().kept_path() + 1)
                         : ""));
  route.mutable_shortfall()->set_message(absl::StrJoin(notes, "\n"));
  map.names.push_back(checked.id());
}

void AddToMap(const v1::CheckSummary& summary, MapContent& map) {
  map.notes.push_back(
      absl::StrCat(summary.impaired_count(), " of ",
                   Count(summary.circuit_count(), "circuit"), " break a rule\n",
                   summary.exposed_count(), " of ", summary.protected_count(),
                   " protected have a single point of failure"));
  if (const size_t rest = summary.circuit_count() - map.routes.size(); rest > 0)
    map.notes.push_back(Count(rest, "circuit") + " not drawn");
  std::vector<std::string> overbooked;
  for (const v1::LinkUsage& link : summary.overbooked())
    overbooked.push_back(link.link());
  if (!overbooked.empty())
    map.notes.push_back("Overbooked: " + Listed(overbooked));
  for (const v1::RiskReach& risk : summary.risks()) {
    if (risk.protected_count() > 0) map.weak_points.push_back(risk.element());
  }
}

}  // namespace nines
