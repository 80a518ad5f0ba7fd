#include "service/formats/attributes.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"

namespace nines {

AttributeReader::AttributeReader(Draft& draft)
    : draft_(draft), nodes_(NodeSchema()), links_(LinkSchema()) {
  // The formats give these in their own way.
  std::erase_if(nodes_.columns,
                [](const Column& column) { return column.name == "id"; });
  std::erase_if(links_.columns, [](const Column& column) {
    return column.required || column.name == "two_way";
  });
}

const AttributeReader::Meaning& AttributeReader::Look(const TableSchema& schema,
                                                      Meanings& known,
                                                      const std::string& name) {
  const auto [entry, fresh] = known.try_emplace(name);
  if (!fresh) return entry->second;
  for (const Column& column : schema.columns) {
    if (const std::optional<std::string> unit = UnitIfNamed(name, column))
      entry->second = {&column, *unit};
  }
  if (entry->second.column == nullptr) skipped_.insert(Quote(name));
  return entry->second;
}

absl::Status AttributeReader::SetField(const Meaning& meaning,
                                       const std::string& value,
                                       google::protobuf::Message& element) {
  using Field = google::protobuf::FieldDescriptor;
  if (meaning.column == nullptr || value.empty()) return absl::OkStatus();
  const Field* field =
      element.GetDescriptor()->FindFieldByName(meaning.column->name);
  const auto& reflection = *element.GetReflection();
  if (field->is_repeated()) {
    for (const std::string& name : SplitNames(value))
      reflection.AddString(&element, field, name);
  } else if (field->cpp_type() == Field::CPPTYPE_STRING) {
    reflection.SetString(&element, field, value);
  } else if (field->cpp_type() == Field::CPPTYPE_BOOL) {
    NINES_ASSIGN_OR_RETURN(const bool flag, ParseFlag(value));
    reflection.SetBool(&element, field, flag);
  } else {
    const Quantity quantity = meaning.column->quantity;
    const absl::StatusOr<double> number = ParseNumber(
        value, quantity, quantity == Quantity::kNumber ? "" : meaning.unit);
    NINES_RETURN_IF_ERROR(At(field->name(), number.status()));
    if (field->cpp_type() == Field::CPPTYPE_DOUBLE) {
      reflection.SetDouble(&element, field, *number);
    } else {
      reflection.SetInt32(&element, field,
                          static_cast<int32_t>(std::clamp(*number, -1e9, 1e9)));
    }
  }
  return absl::OkStatus();
}

absl::Status AttributeReader::Set(v1::Node& node, const std::string& name,
                                  const std::string& value) {
  return SetField(Look(nodes_, node_meanings_, name), value, node);
}

absl::Status AttributeReader::Set(v1::Link& link, const std::string& name,
                                  const std::string& value) {
  return SetField(Look(links_, link_meanings_, name), value, link);
}

void AttributeReader::Finish(const std::vector<bool>& one_way) {
  draft_.Warn("skipped", skipped_.size(), "attribute",
              ": " + ListedAll(skipped_));
  if (std::ranges::count(one_way, true) > 0) draft_.JoinDirections(one_way);
  draft_.DropSelfLoops();
  draft_.KeepOnlyGeographicCoordinates();
  draft_.DeclareSrlgs();
  draft_.ClearRepeatedLinkIds();
  draft_.NameUnnamedLinks();
}

}  // namespace nines
