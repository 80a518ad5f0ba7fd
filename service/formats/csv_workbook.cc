#include "service/formats/csv_workbook.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/str_replace.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"
#include "service/formats/numbers.h"
#include "service/formats/text.h"
#include "service/formats/workbook/workbook.h"
#include "service/topology/fields.h"

namespace nines {
namespace {

bool HoldsFigures(const std::string& header) {
  const auto has = [&](const auto& columns) {
    return std::ranges::any_of(columns, [&](const auto& column) {
      return column.name == header && column.quantity != Quantity::kText;
    });
  };
  return has(AllFields()) || has(CircuitSchema().columns) ||
         header == "kept_path" || header.ends_with("_per_year") ||
         header.find("unavailability") != std::string::npos;
}

bool IsFigure(const std::string& cell) {
  double number = 0;
  const char* end = cell.data() + cell.size();
  return std::from_chars(cell.data(), end, number).ptr == end &&
         std::isfinite(number);
}

}  // namespace

absl::StatusOr<std::string> CsvAsWorkbook(std::string_view csv,
                                          const std::string& sheet_name) {
  if (csv.starts_with(kUtf8Mark))
    csv.remove_prefix(std::string_view(kUtf8Mark).size());
  const std::string text =
      absl::StrReplaceAll({csv.data(), csv.size()}, {{"\r\n", "\n"}});
  CsvReader reader(text, ",");
  Sheet sheet = {sheet_name};
  std::vector<bool> figures;
  std::vector<std::string> cells;
  for (int row = 1; reader.Next(cells); ++row) {
    for (int column = 0; column < std::ssize(cells); ++column) {
      std::string& cell = cells[column];
      if (row == 1) figures.push_back(HoldsFigures(cell));
      if (cell.empty()) continue;
      const bool figure =
          column < std::ssize(figures) && figures[column] && IsFigure(cell);
      // Reading it back trims a cell, and takes a guard off.
      if (Trim(cell).size() < cell.size() ||
          Unguarded(cell).size() < cell.size())
        cell.insert(0, "'");
      sheet.entries.push_back(
          {row,
           column,
           {std::move(cell), figure ? CellKind::kNumber : CellKind::kText}});
    }
  }
  return WriteXlsx(sheet);
}

}  // namespace nines
