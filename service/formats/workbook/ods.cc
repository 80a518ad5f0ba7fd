#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/time/time.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/base/units.h"
#include "service/formats/workbook/number_format.h"
#include "service/formats/workbook/readers.h"

namespace nines {
namespace {

std::string_view Said(pugi::xml_node node, std::string_view attribute) {
  return AttributeNamed(node, attribute).value();
}

int Times(pugi::xml_node node, std::string_view attribute) {
  return std::clamp(AttributeNamed(node, attribute).as_int(1), 1,
                    kMaxSheetRows);
}

void AppendRuns(pugi::xml_node parent, std::string& text) {
  for (const pugi::xml_node child : parent.children()) {
    const std::string_view name = child.name();
    if (name.empty()) {
      text += child.value();
    } else if (name == "s") {
      text.append(std::min(Times(child, "c"), 16), ' ');
    } else if (name == "tab" || name == "line-break") {
      text += name == "tab" ? '\t' : '\n';
    } else if (name != "annotation") {
      AppendRuns(child, text);
    }
  }
}

std::string ShownText(pugi::xml_node cell) {
  std::string text;
  for (const pugi::xml_node paragraph : cell.children("p")) {
    if (!text.empty()) text += '\n';
    AppendRuns(paragraph, text);
  }
  return text;
}

// The cell's format is not needed, since what it shows is there too.
SheetCell NumberAsShown(double number, const std::string& shown) {
  std::string unit = shown.substr(shown.find_last_of("0123456789") + 1);
  absl::StripAsciiWhitespace(&unit);
  // "12.5 km" for 12500. The factor is in a style, which may be in another
  // part.
  if (IsUnit(unit) && std::abs(number) >= 1000 &&
      static_cast<double>(std::ranges::count_if(shown, absl::ascii_isdigit)) <=
          std::log10(std::abs(number)))
    return {"a number that its format scales to " + Quote(shown) +
                "; give it a plain format",
            CellKind::kError};
  if (IsUnit(unit))
    return NumberFormat("#\"" + unit + "\"").Show(number, false);
  if (shown.find("E+") != std::string::npos)
    return NumberFormat("0E+0").Show(number, false);
  const bool padded =
      shown.starts_with('0') && std::ranges::all_of(shown, absl::ascii_isdigit);
  return NumberFormat(std::string(padded ? shown.size() : 0, '0'))
      .Show(number, false);
}

SheetCell OdsValue(pugi::xml_node cell) {
  const std::string shown = ShownText(cell);
  // LibreOffice's own attribute, which has the same name as the standard one.
  if (std::string_view(cell.attribute("calcext:value-type").value()) == "error")
    return {shown.empty() ? "an error" : shown, CellKind::kError};
  const std::string_view type = Said(cell, "value-type");
  if (type == "date") return {std::string(Said(cell, "date-value"))};
  if (type == "boolean")
    return {Said(cell, "boolean-value") == "true" ? "TRUE" : "FALSE"};
  if (type == "time") {
    // "PT26H30M00S".
    std::string parts(Said(cell, "time-value"));
    absl::Duration time;
    if (parts.starts_with("PT") &&
        absl::ParseDuration(absl::AsciiStrToLower(parts.substr(2)), &time))
      return ElapsedCell(absl::ToDoubleSeconds(time));
    return {parts};
  }
  if (type == "float" || type == "currency" || type == "percentage") {
    double number = 0;
    if (!absl::SimpleAtod(AttributeNamed(cell, "value").value(), &number))
      return Said(cell, "formula").empty()
                 ? SheetCell{"a damaged cell", CellKind::kError}
                 : UnsavedFormula();
    return type == "percentage" ? PercentCell(number)
                                : NumberAsShown(number, shown);
  }
  if (!shown.empty()) return {shown};
  if (type.empty() && !Said(cell, "formula").empty() && cell.child("p").empty())
    return UnsavedFormula();
  return {std::string(Said(cell, "string-value"))};
}

class OdsSheetReader {
 public:
  OdsSheetReader(WorkbookBuilder& builder, Sheet& sheet)
      : builder_(builder), sheet_(sheet) {}

  // Rows and columns may stand in groups, within groups.
  absl::Status Read(pugi::xml_node parent) {
    for (const pugi::xml_node child : parent.children()) {
      const std::string_view name = child.name();
      const bool hidden = Said(child, "visibility") == "collapse" ||
                          Said(child, "visibility") == "filter";
      if (name == "table-row") {
        const Stretch rows =
            Take(next_row_, Times(child, "number-rows-repeated"));
        if (hidden) sheet_.hidden_rows.push_back(rows);
        NINES_RETURN_IF_ERROR(ReadRow(child, rows));
      } else if (name == "table-column") {
        const Stretch columns =
            Take(next_column_, Times(child, "number-columns-repeated"));
        if (hidden) sheet_.hidden_columns.push_back(columns);
      } else if (name.starts_with("table-")) {
        NINES_RETURN_IF_ERROR(Read(child));
      }
    }
    return absl::OkStatus();
  }

 private:
  // Stops counting beyond the sheet, where only empty cells may be.
  static Stretch Take(int& next, int count) {
    const Stretch taken = {next, next + count - 1};
    next = std::min(taken.last, kMaxSheetRows) + 1;
    return taken;
  }

  absl::Status ReadRow(pugi::xml_node xml, Stretch rows) {
    int next = 0;
    for (const pugi::xml_node cell : xml.children()) {
      if (!std::string_view(cell.name()).ends_with("table-cell")) continue;
      const Stretch columns =
          Take(next, Times(cell, "number-columns-repeated"));
      const SheetCell value = OdsValue(cell);
      if (value.text.empty()) continue;
      const int down = Times(cell, "number-rows-spanned") - 1;
      const int across = Times(cell, "number-columns-spanned") - 1;
      for (int row = rows.first; row <= rows.last; ++row) {
        for (int column = columns.first; column <= columns.last; ++column) {
          NINES_RETURN_IF_ERROR(builder_.Add(row, column, value));
          if (down + across > 0)
            builder_.Merge({row, row + down}, {column, column + across});
        }
      }
    }
    return absl::OkStatus();
  }

  WorkbookBuilder& builder_;
  Sheet& sheet_;
  int next_row_ = 1;
  int next_column_ = 0;
};

}  // namespace

absl::Status ReadOds(Archive& archive, WorkbookBuilder& builder) {
  pugi::xml_document document;
  NINES_RETURN_IF_ERROR(archive.ReadXml("content.xml", document));
  const pugi::xml_node root = document.document_element();
  std::set<std::string_view> hiding_styles;
  for (const pugi::xml_node style :
       root.child("automatic-styles").children("style")) {
    if (Said(style.child("table-properties"), "display") == "false")
      hiding_styles.insert(Said(style, "name"));
  }
  for (const pugi::xml_node table :
       root.child("body").child("spreadsheet").children("table")) {
    Sheet& sheet = builder.AddSheet(std::string(Said(table, "name")));
    sheet.hidden = hiding_styles.contains(Said(table, "style-name"));
    absl::Status status = OdsSheetReader(builder, sheet).Read(table);
    if (status.ok()) status = builder.EndSheet();
    NINES_RETURN_IF_ERROR(At("sheet " + Quote(sheet.name), status));
  }
  return absl::OkStatus();
}

}  // namespace nines
