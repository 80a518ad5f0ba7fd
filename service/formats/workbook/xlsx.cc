#include <unicode/unistr.h>

#include <charconv>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "service/base/status.h"
#include "service/formats/workbook/number_format.h"
#include "service/formats/workbook/readers.h"

namespace nines {
namespace {

// The format writes what XML cannot hold as _x000D_.
std::string WithoutEscapes(std::string_view text) {
  constexpr size_t kLength = 7;
  std::string plain;
  while (!text.empty()) {
    uint16_t code = 0;
    if (text.starts_with("_x") && text.size() >= kLength && text[6] == '_' &&
        std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6]) {
      icu::UnicodeString(static_cast<char16_t>(code)).toUTF8String(plain);
      text.remove_prefix(kLength);
    } else {
      plain += text[0];
      text.remove_prefix(1);
    }
  }
  return plain;
}

// With its runs of other fonts, and without its phonetic aids.
std::string RichText(pugi::xml_node item) {
  std::string text = item.child_value("t");
  for (const pugi::xml_node run : item.children("r"))
    text += run.child_value("t");
  return WithoutEscapes(text);
}

struct Address {
  int row = 0;
  int column = -1;
};

// Of "AB12". What is not one lies outside every sheet.
Address AddressOf(std::string_view text) {
  Address address;
  size_t letters = 0;
  for (; letters < std::min<size_t>(4, text.size()) &&
         absl::ascii_isupper(text[letters]);
       ++letters)
    address.column = (address.column + 1) * 26 + (text[letters] - 'A');
  std::from_chars(text.data() + letters, text.data() + text.size(),
                  address.row);
  return address;
}

class XlsxReader {
 public:
  XlsxReader(Archive& archive, WorkbookBuilder& builder)
      : archive_(archive), builder_(builder) {}

  absl::Status Read() {
    NINES_RETURN_IF_ERROR(ReadRelations());
    pugi::xml_document document;
    NINES_RETURN_IF_ERROR(archive_.ReadXml("xl/workbook.xml", document));
    const pugi::xml_node book = document.document_element();
    from_1904_ = book.child("workbookPr").attribute("date1904").as_bool();
    for (const pugi::xml_node listed : book.child("sheets").children("sheet")) {
      Sheet& sheet =
          builder_.AddSheet(WithoutEscapes(listed.attribute("name").value()));
      sheet.hidden =
          std::string_view(listed.attribute("state").as_string("visible")) !=
          "visible";
      sheet.days_from_1904 = from_1904_;
      NINES_RETURN_IF_ERROR(
          At("sheet " + Quote(sheet.name),
             ReadSheet(parts_[AttributeNamed(listed, "id").value()], sheet)));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ReadRelations() {
    pugi::xml_document relations;
    NINES_RETURN_IF_ERROR(
        archive_.ReadXml("xl/_rels/workbook.xml.rels", relations));
    std::string strings;
    std::string styles;
    for (const pugi::xml_node relation :
         relations.document_element().children("Relationship")) {
      const std::string target = relation.attribute("Target").value();
      const std::string_view type = relation.attribute("Type").value();
      const std::string& part = parts_[relation.attribute("Id").value()] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
      if (type.ends_with("/sharedStrings")) strings = part;
      if (type.ends_with("/styles")) styles = part;
    }
    pugi::xml_document document;
    if (archive_.Has(strings)) {
      NINES_RETURN_IF_ERROR(archive_.ReadXml(strings, document));
      for (const pugi::xml_node item :
           document.document_element().children("si"))
        strings_.push_back(RichText(item));
    }
    if (styles.empty()) return absl::OkStatus();
    NINES_RETURN_IF_ERROR(archive_.ReadXml(styles, document));
    ReadStyles(document.document_element());
    return absl::OkStatus();
  }

  void ReadStyles(pugi::xml_node styles) {
    std::map<int, NumberFormat> defined;
    for (const pugi::xml_node format :
         styles.child("numFmts").children("numFmt"))
      defined[format.attribute("numFmtId").as_int()] =
          NumberFormat(format.attribute("formatCode").value());
    for (const pugi::xml_node style : styles.child("cellXfs").children("xf")) {
      const int id = style.attribute("numFmtId").as_int();
      formats_.push_back(defined.contains(id) ? defined[id]
                                              : NumberFormat::BuiltIn(id));
    }
  }

  absl::Status ReadSheet(const std::string& part, Sheet& sheet) {
    pugi::xml_document document;
    NINES_RETURN_IF_ERROR(archive_.ReadXml(part, document));
    const pugi::xml_node root = document.document_element();
    for (const pugi::xml_node column : root.child("cols").children("col")) {
      if (column.attribute("hidden").as_bool())
        sheet.hidden_columns.push_back(
            {std::max(1, column.attribute("min").as_int()) - 1,
             std::max(1, column.attribute("max").as_int()) - 1});
    }
    // A row or a cell need not say where it is, if it is the next.
    int row = 0;
    for (const pugi::xml_node cells : root.child("sheetData").children("row")) {
      row = cells.attribute("r").as_int(std::min(row, kMaxSheetRows) + 1);
      if (cells.attribute("hidden").as_bool())
        sheet.hidden_rows.push_back({row, row});
      int64_t column = -1;
      for (const pugi::xml_node cell : cells.children("c")) {
        const pugi::xml_attribute place = cell.attribute("r");
        column = place.empty() ? column + 1 : AddressOf(place.value()).column;
        NINES_RETURN_IF_ERROR(builder_.Add(row, column, ValueOf(cell)));
      }
    }
    for (const pugi::xml_node merged :
         root.child("mergeCells").children("mergeCell")) {
      const std::string_view range = merged.attribute("ref").value();
      const Address first = AddressOf(range);
      const Address last = AddressOf(range.substr(range.find(':') + 1));
      builder_.Merge({first.row, last.row}, {first.column, last.column});
    }
    return builder_.EndSheet();
  }

  SheetCell ValueOf(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").value();
    const std::string value = cell.child_value("v");
    if (type == "inlineStr") return {RichText(cell.child("is"))};
    if (type == "str" && !cell.child("v").empty())
      return {WithoutEscapes(value)};
    if (value.empty())
      return cell.child("f").empty() ? SheetCell() : UnsavedFormula();
    if (type == "e") return {value, CellKind::kError};
    if (type == "b")
      return {value == "0" || value == "false" ? "FALSE" : "TRUE"};
    if (type == "d") return {value};
    if (size_t index = 0; type == "s" && absl::SimpleAtoi(value, &index) &&
                          index < strings_.size())
      return {strings_[index]};
    double number = 0;
    if (type == "s" || !absl::SimpleAtod(value, &number))
      return {"a damaged cell", CellKind::kError};
    const size_t style = cell.attribute("s").as_uint();
    return style < formats_.size() ? formats_[style].Show(number, from_1904_)
                                   : NumberFormat().Show(number, from_1904_);
  }

  Archive& archive_;
  WorkbookBuilder& builder_;
  // By the ids of their relations.
  std::map<std::string, std::string> parts_;
  std::vector<std::string> strings_;
  // By the numbers of the cells' styles.
  std::vector<NumberFormat> formats_;
  bool from_1904_ = false;
};

}  // namespace

absl::Status ReadXlsx(Archive& archive, WorkbookBuilder& builder) {
  return XlsxReader(archive, builder).Read();
}

}  // namespace nines
