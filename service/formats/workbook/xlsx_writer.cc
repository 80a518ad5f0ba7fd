#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "service/base/status.h"
#include "service/formats/workbook/archive.h"
#include "service/formats/workbook/workbook.h"

namespace nines {
namespace {

// In units of UTF-16.
constexpr ptrdiff_t kMostCharactersInCell = 32767;

constexpr const char* kSchemas = "http://schemas.openxmlformats.org/";

std::string CellXml(const std::string& text) {
  std::string xml;
  for (const char c :
       absl::StrReplaceAll(text, {{"&", "&amp;"},
                                  {"<", "&lt;"},
                                  {">", "&gt;"},
                                  {"\"", "&quot;"},
                                  {"_x", "_x005F_x"},
                                  {"\xEF\xBF\xBE", "_xFFFE_"},
                                  {"\xEF\xBF\xBF", "_xFFFF_"}})) {
    if (static_cast<uint8_t>(c) >= ' ' || c == '\n' || c == '\t') {
      xml += c;
    } else {
      absl::StrAppendFormat(&xml, "_x%04X_", c);
    }
  }
  return xml;
}

ptrdiff_t Utf16Length(const std::string& text) {
  ptrdiff_t length = 0;
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    length += int{(byte & 0xC0) != 0x80} + int{byte >= 0xF0};
  }
  return length;
}

absl::StatusOr<std::string> SheetXml(const Sheet& sheet) {
  std::string xml = absl::StrCat(
      "<worksheet xmlns=\"", kSchemas,
      R"(spreadsheetml/2006/main"><sheetViews>)",
      R"(<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" )",
      R"(activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>)",
      R"(<sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/><sheetData>)");
  int row = 0;
  for (const auto& [own_row, column, cell] : sheet.entries) {
    if (own_row > kMaxSheetRows ||
        Utf16Length(cell.text) > kMostCharactersInCell)
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "a sheet holds ",
                   kMaxSheetRows, " rows, and a cell ", kMostCharactersInCell,
                   " characters; row ", own_row, " needs CSV");
    if (own_row != row)
      absl::StrAppend(&xml, row == 0 ? "" : "</row>", "<row r=\"", own_row,
                      "\">");
    row = own_row;
    absl::StrAppend(&xml, "<c r=\"", ColumnLetters(column), row);
    if (cell.kind == CellKind::kNumber) {
      absl::StrAppend(&xml, "\"><v>", cell.text, "</v></c>");
    } else {
      // The format for text keeps it so when somebody edits it.
      absl::StrAppend(&xml,
                      R"(" s="1" t="inlineStr"><is><t xml:space="preserve">)",
                      CellXml(cell.text), "</t></is></c>");
    }
  }
  return xml + (row == 0 ? "" : "</row>") + "</sheetData></worksheet>";
}

std::string Relations(
    std::initializer_list<std::pair<const char*, const char*>> targets) {
  std::string xml = absl::StrCat("<Relationships xmlns=\"", kSchemas,
                                 "package/2006/relationships\">");
  for (const auto& [type, target] : targets)
    absl::StrAppend(&xml, "<Relationship Id=\"", type, "\" Type=\"", kSchemas,
                    "officeDocument/2006/relationships/", type, "\" Target=\"",
                    target, "\"/>");
  return xml + "</Relationships>";
}

std::string ContentTypes() {
  std::string xml = absl::StrCat(
      "<Types xmlns=\"", kSchemas,
      R"(package/2006/content-types"><Default Extension="rels" )",
      R"(ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)");
  for (const auto& [part, type] : {std::pair("workbook", "sheet.main"),
                                   std::pair("worksheets/sheet1", "worksheet"),
                                   std::pair("styles", "styles")})
    absl::StrAppend(&xml, "<Override PartName=\"/xl/", part,
                    ".xml\" "
                    "ContentType=\"application/"
                    "vnd.openxmlformats-officedocument.spreadsheetml.",
                    type, "+xml\"/>");
  return xml + "</Types>";
}

std::string Styles() {
  return absl::StrCat(
      "<styleSheet xmlns=\"", kSchemas, "spreadsheetml/2006/main\">",
      R"(<fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>)"
      R"(<fills><fill><patternFill patternType="none"/></fill>)"
      R"(<fill><patternFill patternType="gray125"/></fill></fills>)"
      R"(<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>)"
      R"(<cellXfs><xf xfId="0"/><xf xfId="0" numFmtId="49" applyNumberFormat="1"/></cellXfs>)"
      R"(<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)"
      "</styleSheet>");
}

}  // namespace

absl::StatusOr<std::string> WriteXlsx(const Sheet& sheet) {
  std::vector<ArchivePart> parts = {
      {"[Content_Types].xml", ContentTypes()},
      {"_rels/.rels", Relations({{"officeDocument", "xl/workbook.xml"}})},
      {"xl/_rels/workbook.xml.rels",
       Relations(
           {{"worksheet", "worksheets/sheet1.xml"}, {"styles", "styles.xml"}})},
      {"xl/workbook.xml",
       absl::StrCat(
           "<workbook xmlns=\"", kSchemas,
           "spreadsheetml/2006/main\" xmlns:r=\"", kSchemas,
           "officeDocument/2006/relationships\"><bookViews><workbookView/></"
           "bookViews><sheets><sheet name=\"",
           CellXml(sheet.name),
           R"(" sheetId="1" r:id="worksheet"/></sheets></workbook>)")},
      {"xl/styles.xml", Styles()},
      {"xl/worksheets/sheet1.xml", ""}};
  NINES_ASSIGN_OR_RETURN(parts.back().content, SheetXml(sheet));
  return Pack(parts);
}

}  // namespace nines
