#include "service/formats/columns.h"

#include "google/protobuf/reflection.h"
#include "service/formats/csv.h"

namespace nines {

Column SourceColumn() {
  return {"source",
          "from aend enda src origin fromnode sourcenode nodea node1 sitea "
          "asite fromsite site",
          Quantity::kText, true};
}

Column TargetColumn(const std::string& name) {
  return {name,
          "target destination to zend endz bend endb dst dest tonode "
          "targetnode destinationnode "
          "nodeb nodez node2 siteb sitez bsite zsite tosite concentrator",
          Quantity::kText, true};
}

Column AvailabilityColumn() {
  return {"availability", "avail requiredavailability targetavailability",
          Quantity::kProbability};
}

Column LinkIdColumn(bool required) {
  return {"id", "linkid link linkname cableid cable lineid edgeid name",
          Quantity::kText, required};
}

TableSchema WithFigures(TableSchema schema) {
  schema.columns.insert(schema.columns.end(),
                        {{"unavailability", "unavail", Quantity::kProbability},
                         AvailabilityColumn(),
                         {"mtbf_hours", "mtbf mttf", Quantity::kHours},
                         {"mttr_hours", "mttr repairtime", Quantity::kHours},
                         {"unavailability_low", "", Quantity::kProbability},
                         {"unavailability_high", "", Quantity::kProbability},
                         {"down", "outofservice"}});
  return schema;
}

TableSchema LinkSchema() {
  return WithFigures(
      {"links",
       {SourceColumn(),
        TargetColumn("target"),
        LinkIdColumn(false),
        {"length_km", "length distance dist km", Quantity::kKilometres},
        {"delay_ms", "delay latency", Quantity::kMilliseconds},
        {"cost", "", Quantity::kNumber},
        {"capacity", "bandwidth", Quantity::kNumber},
        {"standby_systems", "standby", Quantity::kNumber},
        {"srlgs", "srlg srlgid srlgids riskgroups riskgroup ducts duct"},
        {"two_way", "bidirectional"}}});
}

TableSchema NodeSchema() {
  return WithFigures(
      {"nodes",
       {{"id", "nodeid node siteid site name", Quantity::kText, true},
        {"label", "name nodename sitename"},
        {"latitude", "lat", Quantity::kDegrees},
        {"longitude", "lon lng long", Quantity::kDegrees}}});
}

std::vector<std::pair<const google::protobuf::FieldDescriptor*, std::string>>
FieldTexts(const google::protobuf::Message& element) {
  using Field = google::protobuf::FieldDescriptor;
  const auto& reflection = *element.GetReflection();
  std::vector<const Field*> fields;
  reflection.ListFields(element, &fields);
  std::vector<std::pair<const Field*, std::string>> texts;
  for (const Field* field : fields) {
    std::string text = "true";  // A flag is listed only when it is set.
    if (field->is_repeated()) {
      const auto names =
          reflection.GetRepeatedFieldRef<std::string>(element, field);
      text = JoinNames({names.begin(), names.end()});
    } else if (field->cpp_type() == Field::CPPTYPE_STRING) {
      text = reflection.GetString(element, field);
    } else if (field->cpp_type() == Field::CPPTYPE_DOUBLE) {
      text = Decimal(reflection.GetDouble(element, field));
    } else if (field->cpp_type() == Field::CPPTYPE_INT32) {
      text = absl::StrCat(reflection.GetInt32(element, field));
    }
    texts.emplace_back(field, std::move(text));
  }
  return texts;
}

absl::Status ReadNumbers(const Table& table,
                         std::initializer_list<const char*> names,
                         google::protobuf::Message& element) {
  for (const char* name : names) {
    NINES_RETURN_IF_ERROR(table.Number(name, [&](double value) {
      element.GetReflection()->SetDouble(
          &element, element.GetDescriptor()->FindFieldByName(name), value);
    }));
  }
  return absl::OkStatus();
}

}  // namespace nines
