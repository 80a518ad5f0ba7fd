#include "service/formats/outage_log.h"

#include <set>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/columns.h"
#include "service/formats/dates.h"

namespace nines {
namespace {

constexpr double kShortestOutageHours = 1.0 / 60;

bool IsOpen(const std::string& cell) {
  const std::string word = FoldName(cell);
  return word.empty() || word == "open" || word == "ongoing" ||
         word == "null" || word == "none" || word == "n/a" || word == "-";
}

class LogReader {
 public:
  LogReader(const Snapshot& snapshot, const v1::EstimateFiguresRequest& request,
            absl::TimeZone zone)
      : snapshot_(snapshot),
        request_(request),
        dates_(zone, request.date_order()) {}

  absl::StatusOr<OutageLog> Read() {
    NINES_ASSIGN_OR_RETURN(
        const Text text,
        DecodeText(request_.log(), request_.options().encoding(),
                   log_.warnings));
    NINES_ASSIGN_OR_RETURN(
        Table table, Table::Open(text, OutageSchema(), request_.options()));
    if (!table.Has("end") && !table.Has("duration"))
      return BadFile(text.name,
                     " has no column for the end or the duration; rename one, "
                     "or use --column end=HEADER");
    table.WarnOfSkipped(log_.warnings);
    dates_.Notice(request_.period_start());
    dates_.Notice(request_.period_end());
    NINES_RETURN_IF_ERROR(table.ForEachRow([&] {
      dates_.Notice(table.Cell("start"));
      dates_.Notice(table.Cell("end"));
      return absl::OkStatus();
    }));
    NINES_RETURN_IF_ERROR(ReadPeriod());
    NINES_RETURN_IF_ERROR(table.ForEachRow([&] { return ReadTicket(table); }));
    if (request_.has_types()) NINES_RETURN_IF_ERROR(ReadTypes());
    AddWarnings();
    return std::move(log_);
  }

 private:
  absl::Status ReadPeriod() {
    if (request_.period_start().empty() || request_.period_end().empty())
      return BadRequest("give the start and the end of the period observed");
    const absl::StatusOr<Moment> start = dates_.Read(request_.period_start());
    const absl::StatusOr<Moment> end = dates_.Read(request_.period_end());
    NINES_RETURN_IF_ERROR(
        At("the period", start.ok() ? end.status() : start.status()));
    origin_ = start->earliest;
    log_.hours = Hours(end->latest) + (end->date_only ? 24 : 0);
    return log_.hours >= 1
               ? absl::OkStatus()
               : BadRequest(
                     "the period must end at least an hour after it starts");
  }

  double Hours(absl::Time time) const {
    return absl::ToDoubleHours(time - origin_);
  }

  // Nullopt for one that is unknown and may be skipped.
  absl::StatusOr<std::optional<RiskId>> FindElement(const Table& table) {
    const std::string& name = table.Cell("element");
    const std::string kind = FoldName(table.Cell("kind"));
    if (name.empty() && !request_.skip_unknown())
      return table.Fault("element", "is empty");
    std::vector<RiskId> found;
    bool kind_known = false;
    for (const v1::ElementKind tried :
         {v1::ELEMENT_KIND_LINK, v1::ELEMENT_KIND_NODE,
          v1::ELEMENT_KIND_SRLG}) {
      if (!kind.empty() && kind != FoldName(KindName(tried))) continue;
      kind_known = true;
      const std::vector<RiskId> named = snapshot_.RisksNamed(tried, name);
      found.insert(found.end(), named.begin(), named.end());
    }
    if (!kind_known)
      return table.Fault(
          "kind", Quote(table.Cell("kind")) + " is not link, node or SRLG");
    if (found.size() == 1) return found[0];
    if (!found.empty())
      return table.Fault(
          "element",
          Quote(name) +
              " names several elements; use an id, and add a column \"kind\"");
    if (request_.skip_unknown()) {
      unknown_.insert(Quote(name));
      return std::nullopt;
    }
    Suggestion nearest(name);
    for (const RiskId risk : snapshot_.network().risks())
      nearest.Consider(snapshot_.Describe(risk).id());
    return table.Fault(
        "element",
        absl::StrCat("the network has no element ", Quote(name),
                     " (--skip-unknown skips such rows)", nearest.Hint()));
  }

  absl::StatusOr<Moment> ReadMoment(const Table& table, const char* column) {
    absl::StatusOr<Moment> moment = dates_.Read(table.Cell(column));
    if (moment.ok()) {
      local_times_ = local_times_ || !moment->has_zone;
      dates_only_ += moment->date_only ? 1 : 0;
      return moment;
    }
    const absl::Status fault =
        table.Fault(column, std::string(moment.status().message()));
    if (ReasonOf(moment.status()) != v1::ERROR_REASON_AMBIGUOUS_DATE)
      return fault;
    return Error(v1::ERROR_REASON_AMBIGUOUS_DATE, fault.message());
  }

  // "1:30" is an hour and a half.
  static absl::StatusOr<double> ReadDuration(const Table& table) {
    const std::string& cell = table.Cell("duration");
    double hours = 0;
    if (cell.find(':') == std::string::npos) {
      if (table.UnitOf("duration").empty() &&
          cell.find_first_not_of("0123456789.,") == std::string::npos)
        return table.Fault(
            "duration",
            "has no unit; say which, as in --column duration='HEADER (min)'");
      NINES_RETURN_IF_ERROR(
          table.Number("duration", [&](double value) { hours = value; }));
      return hours;
    }
    double unit = 1;
    for (const absl::string_view part : absl::StrSplit(cell, ':')) {
      uint32_t number = 0;
      if (!absl::SimpleAtoi(part, &number) || (unit < 1 && number > 59) ||
          unit < 1e-4)
        return table.Fault("duration", Quote(cell) + " is not hours:minutes");
      hours += number * std::exchange(unit, unit / 60);
    }
    return hours;
  }

  absl::Status ReadTicket(const Table& table) {
    NINES_ASSIGN_OR_RETURN(const std::optional<RiskId> risk,
                           FindElement(table));
    if (!risk) return absl::OkStatus();
    NINES_ASSIGN_OR_RETURN(const Moment start, ReadMoment(table, "start"));
    Ticket ticket = {*risk, Hours(start.earliest), kInfinity};
    if (!IsOpen(table.Cell("end"))) {
      NINES_ASSIGN_OR_RETURN(const Moment end, ReadMoment(table, "end"));
      ticket.end =
          Hours(end.earliest >= start.earliest ? end.earliest : end.latest);
    } else if (!table.Has("end") && !IsOpen(table.Cell("duration"))) {
      NINES_ASSIGN_OR_RETURN(const double hours, ReadDuration(table));
      ticket.end = ticket.start + hours;
    }
    if (!(ticket.end >= ticket.start))
      return table.Fault(table.Has("end") ? "end" : "duration",
                         "the outage ends before it starts");
    if (ticket.end == ticket.start) {
      ticket.end += kShortestOutageHours;
      ++instant_;
    }
    if (ticket.end > 0 && ticket.start < log_.hours) {
      log_.tickets.push_back(ticket);
    } else {
      ++outside_;
    }
    return absl::OkStatus();
  }

  absl::Status ReadTypes() {
    NINES_ASSIGN_OR_RETURN(
        const Text text,
        DecodeText(request_.types(), request_.options().encoding(),
                   log_.warnings));
    NINES_ASSIGN_OR_RETURN(Table table,
                           Table::Open(text, TypeSchema(), request_.options()));
    return table.ForEachRow([&]() -> absl::Status {
      NINES_ASSIGN_OR_RETURN(const std::optional<RiskId> risk,
                             FindElement(table));
      if (!risk) return absl::OkStatus();
      const std::string& type =
          log_.types.emplace(*risk, table.Cell("type")).first->second;
      if (type == table.Cell("type")) return absl::OkStatus();
      return table.Fault(
          "type", "the element has the type " + Quote(type) + " already");
    });
  }

  void AddWarnings() {
    const auto warn = [&](size_t count, const char* noun,
                          const std::string& text) {
      if (count > 0) log_.warnings.push_back(Count(count, noun) + text);
    };
    warn(outside_, "ticket", " outside the period: skipped");
    warn(instant_, "ticket", " of no length: assumed to last a minute");
    warn(dates_only_, "date", " without a time: assumed midnight");
    warn(unknown_.size(), "element",
         " not in the network: skipped " + ListedAll(unknown_));
    if (local_times_ && request_.time_zone().empty())
      log_.warnings.emplace_back(
          "times without a zone: assumed UTC; say otherwise with --time-zone");
  }

  const Snapshot& snapshot_;
  const v1::EstimateFiguresRequest& request_;
  DateReader dates_;
  absl::Time origin_;
  OutageLog log_;
  std::set<std::string> unknown_;
  size_t outside_ = 0;
  size_t instant_ = 0;
  size_t dates_only_ = 0;
  bool local_times_ = false;
};

}  // namespace

absl::StatusOr<OutageLog> ReadOutageLog(
    const Snapshot& snapshot, const v1::EstimateFiguresRequest& request) {
  if (!v1::DateOrder_IsValid(request.date_order()))
    return BadRequest("this server does not know the date order");
  NINES_ASSIGN_OR_RETURN(
      const absl::TimeZone zone,
      FindTimeZone(request.time_zone().empty() ? "UTC" : request.time_zone()));
  return LogReader(snapshot, request, zone).Read();
}

}  // namespace nines
