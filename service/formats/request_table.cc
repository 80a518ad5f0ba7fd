#include "service/formats/request_table.h"

#include "absl/strings/ascii.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"

namespace nines {
namespace {

absl::Status ReadBookingCells(const Table& table, v1::RouteSpec& spec) {
  for (const std::string& id : SplitNames(table.Cell("diverse_from")))
    spec.add_diverse_from(id);
  return ReadBandwidth(table, spec);
}

}  // namespace

absl::Status ReadBandwidth(const Table& table, v1::RouteSpec& spec) {
  if (table.Cell("bandwidth").empty()) return absl::OkStatus();
  const absl::Status status =
      ParseBandwidth(table.Cell("bandwidth"), spec, table.decimal_mark());
  if (spec.bandwidth_unit().empty())
    spec.set_bandwidth_unit(table.UnitOf("bandwidth"));
  return status.ok() ? status
                     : table.Fault("bandwidth", std::string(status.message()));
}

absl::Status ParseBandwidth(const std::string& text, v1::RouteSpec& spec,
                            char decimal_mark) {
  size_t end = std::min(text.size(), text.find_first_not_of("0123456789.,+- "));
  if (end > 0 && end + 1 < text.size() &&
      absl::ascii_tolower(text[end]) == 'e') {
    end =
        std::min(text.size(), text.find_first_not_of("0123456789+-", end + 1));
  }
  std::string_view unit = Trim(std::string_view(text).substr(end));
  for (const std::string_view times : {"x", "X", "*", "×"}) {
    if (end > 0 && unit.starts_with(times))
      unit = Trim(unit.substr(times.size()));
  }
  spec.set_bandwidth_unit(std::string(unit));
  NINES_ASSIGN_OR_RETURN(
      const double amount,
      ParseNumber(end == 0 && !unit.empty() ? "1" : text.substr(0, end),
                  Quantity::kNumber, "", decimal_mark));
  spec.set_bandwidth(amount);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<RequestRow>> ReadRequests(
    const Text& text, const v1::TableOptions& options,
    const v1::RouteSpec& common, bool bookings) {
  TableSchema schema = bookings ? BookingSchema() : RequestSchema();
  // Each row repeats these two, and all must fit in one message.
  schema.max_rows = std::min<size_t>(
      kMaxRoutesInRequest,
      kMaxMessageBytes / (1 + common.ByteSizeLong() + text.name.size()));
  NINES_ASSIGN_OR_RETURN(Table table,
                         Table::Open(text, std::move(schema), options));
  std::vector<RequestRow> rows;
  NINES_RETURN_IF_ERROR(table.ForEachRow([&]() -> absl::Status {
    rows.push_back(
        {common, text.Place(table.line()), bookings ? table.Cell("id") : ""});
    v1::RouteSpec& spec = rows.back().spec;
    if (bookings) NINES_RETURN_IF_ERROR(ReadBookingCells(table, spec));
    spec.set_source(table.Cell("source"));
    spec.set_destination(table.Cell("destination"));
    NINES_RETURN_IF_ERROR(table.Number(
        "availability", [&](double value) { spec.set_availability(value); }));
    return table.Integer("max_paths",
                         [&](int value) { spec.set_max_paths(value); });
  }));
  if (rows.empty()) return BadFile(text.name, " has a header but no requests");
  return rows;
}

}  // namespace nines
