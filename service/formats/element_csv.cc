// Our own CSV: one table with a row for each element of any kind, and a column
// for each field. The first column names the kind.
#include "service/base/names.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"
#include "service/formats/topology_csv.h"

namespace nines {
namespace {

constexpr const char* kElementColumn = "nines_element";

using Field = google::protobuf::FieldDescriptor;
using google::protobuf::Message;

const std::vector<std::string>& ColumnNames() {
  static const auto& names =
      *new std::vector<std::string>{"id",
                                    "source",
                                    "target",
                                    "label",
                                    "latitude",
                                    "longitude",
                                    "unavailability",
                                    "availability",
                                    "mtbf_hours",
                                    "mttr_hours",
                                    "down",
                                    "length_km",
                                    "delay_ms",
                                    "cost",
                                    "capacity",
                                    "standby_systems",
                                    "srlgs",
                                    "volume",
                                    "cuts_per_1000_km_year",
                                    "repair_hours",
                                    "unavailability_low",
                                    "unavailability_high"};
  return names;
}

TableSchema ElementSchema() {
  std::map<std::string, Quantity> quantities = {
      {"repair_hours", Quantity::kHours}};
  for (const TableSchema& table : {LinkSchema(), NodeSchema()}) {
    for (const Column& column : table.columns)
      quantities[column.name] = column.quantity;
  }
  TableSchema schema = {"elements",
                        {{kElementColumn, "", Quantity::kText, true}}};
  for (const std::string& name : ColumnNames()) {
    schema.columns.push_back(
        {name, "",
         quantities.contains(name) ? quantities[name] : Quantity::kNumber});
  }
  return schema;
}

void WriteRow(const char* kind, const Message& element, std::string& csv) {
  std::map<std::string, std::string> cells;
  for (const auto& [field, text] : FieldTexts(element)) {
    cells[field->name()] =
        field->cpp_type() == Field::CPPTYPE_STRING ? CsvText(text) : text;
  }
  csv += kind;
  for (const std::string& name : ColumnNames())
    absl::StrAppend(&csv, ",", cells[name]);
  csv += "\r\n";
}

absl::Status ReadRow(const Table& table, Message& element) {
  const auto& reflection = *element.GetReflection();
  for (const std::string& name : ColumnNames()) {
    if (table.Cell(name).empty()) continue;
    const Field* field = element.GetDescriptor()->FindFieldByName(name);
    if (field == nullptr)
      return table.Fault(
          name, "a " + table.Cell(kElementColumn) + " has no such field");
    if (field->is_repeated()) {
      for (const std::string& id : SplitNames(table.Cell(name)))
        reflection.AddString(&element, field, id);
    } else if (field->cpp_type() == Field::CPPTYPE_STRING) {
      reflection.SetString(&element, field, table.Cell(name));
    } else if (field->cpp_type() == Field::CPPTYPE_BOOL) {
      NINES_ASSIGN_OR_RETURN(const bool flag, table.Flag(name));
      reflection.SetBool(&element, field, flag);
    } else if (field->cpp_type() == Field::CPPTYPE_INT32) {
      NINES_RETURN_IF_ERROR(table.Integer(name, [&](int value) {
        reflection.SetInt32(&element, field, value);
      }));
    } else {
      NINES_RETURN_IF_ERROR(ReadNumbers(table, {name.c_str()}, element));
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::string WriteTopologyTable(const v1::Topology& topology) {
  std::string csv = absl::StrCat(kUtf8Mark, kElementColumn);
  for (const std::string& name : ColumnNames())
    absl::StrAppend(&csv, ",", name);
  csv += "\r\n";
  for (const v1::Node& node : topology.nodes()) WriteRow("node", node, csv);
  for (const v1::Link& link : topology.links()) WriteRow("link", link, csv);
  for (const v1::Srlg& srlg : topology.srlgs()) WriteRow("srlg", srlg, csv);
  for (const v1::Demand& demand : topology.demands())
    WriteRow("demand", demand, csv);
  if (topology.has_defaults()) WriteRow("defaults", topology.defaults(), csv);
  v1::Srlg unit;  // Any message with an id.
  unit.set_id(topology.capacity_unit());
  if (!unit.id().empty()) WriteRow("capacity_unit", unit, csv);
  return csv;
}

absl::StatusOr<bool> ReadElementTable(const Text& text,
                                      const v1::TableOptions& options,
                                      Draft& draft) {
  // The plain test first: opening a table reads all of it.
  const std::string start =
      FoldName(std::string_view(text.content).substr(0, 4096));
  if (start.find(kElementColumn) == std::string::npos) return false;
  NINES_ASSIGN_OR_RETURN(Table table,
                         Table::Open(text, ElementSchema(), options));
  table.WarnOfSkipped(draft.warnings);
  NINES_RETURN_IF_ERROR(table.ForEachRow([&]() -> absl::Status {
    NINES_RETURN_IF_ERROR(draft.CheckSize());
    const std::string kind = FoldName(table.Cell(kElementColumn));
    if (kind == "node") return ReadRow(table, draft.AddNode("", table.line()));
    if (kind == "link")
      return ReadRow(table, draft.AddLink("", "", "", table.line()));
    if (kind == "srlg") return ReadRow(table, draft.AddSrlg("", table.line()));
    if (kind == "demand")
      return ReadRow(table, draft.AddDemand("", "", "", table.line()));
    if (kind == "defaults")
      return ReadRow(table, *draft.topology.mutable_defaults());
    if (kind != "capacity_unit") {
      return table.Fault(
          kElementColumn,
          "expected node, link, srlg, demand, defaults or capacity_unit");
    }
    draft.topology.set_capacity_unit(table.Cell("id"));
    return absl::OkStatus();
  }));
  return true;
}

}  // namespace nines
