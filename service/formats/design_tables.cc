#include "service/formats/design_tables.h"

#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/formats/cells.h"
#include "service/formats/columns.h"
#include "service/formats/failure_figures.h"

namespace nines {
namespace {

absl::Status ReadRows(const Text& text, TableSchema schema,
                      const v1::TableOptions& options, Notes& notes,
                      const std::function<absl::Status(const Table&)>& read) {
  schema.max_rows = kMaxDemands;
  NINES_ASSIGN_OR_RETURN(Table table,
                         Table::Open(text, std::move(schema), options, notes));
  if (table.row_count() == 0)
    return BadFile(text.name, " has a header but no rows");
  return table.ForEachRow([&] { return read(table); });
}

}  // namespace

absl::Status ReadSpineDemands(const Text& text, const v1::TableOptions& options,
                              Notes& notes, v1::ReadTableResponse& rows) {
  const TableSchema schema = DemandSchema();
  return ReadRows(text, schema, options, notes, [&](const Table& table) {
    v1::Demand& demand = *rows.add_demands();
    demand.set_source(table.Cell("source"));
    demand.set_target(table.Cell("target"));
    return table.Number("volume",
                        [&](double value) { demand.set_volume(value); });
  });
}

absl::Status ReadSpineLinks(const Text& text, const v1::TableOptions& options,
                            Notes& notes, v1::ReadTableResponse& rows) {
  const TableSchema schema = SpineLinkSchema();
  return ReadRows(text, schema, options, notes, [&](const Table& table) {
    v1::SpineLink& link = *rows.add_spine_links();
    link.set_id(table.Cell("id"));
    NINES_RETURN_IF_ERROR(table.Number("on_availability", [&](double value) {
      link.set_on_availability(value);
    }));
    return table.Number("off_availability", [&](double value) {
      link.set_off_availability(value);
    });
  });
}

absl::Status ReadCandidates(const Text& text, const v1::TableOptions& options,
                            Notes& notes, v1::ReadTableResponse& rows) {
  const TableSchema schema = CandidateSchema();
  return ReadRows(
      text, schema, options, notes, [&](const Table& table) -> absl::Status {
        if (table.Cell("cost").empty())
          return table.Fault("cost", "the cost is missing");
        v1::UpgradeCandidate& candidate = *rows.add_candidates();
        NINES_RETURN_IF_ERROR(table.Number(
            "cost", [&](double value) { candidate.set_cost(value); }));
        NINES_RETURN_IF_ERROR(
            ReadFields(table, *candidate.mutable_link(), {"cost"}));
        size_t redundant = 0;
        return KeepOneFigure(table, *candidate.mutable_link(), redundant);
      });
}

}  // namespace nines
