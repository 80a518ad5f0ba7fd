// Columns that several kinds of table have.
#pragma once

#include <string>

#include "google/protobuf/message.h"
#include "service/base/status.h"
#include "service/formats/table.h"

namespace nines {

Column SourceColumn();
Column TargetColumn(const std::string& name);
Column AvailabilityColumn();
Column LinkIdColumn(bool required);
// Adds the columns that ReadFigures reads.
TableSchema WithFigures(TableSchema schema);
TableSchema LinkSchema();
TableSchema NodeSchema();

// The fields that a topology's element has set, each as the text of a cell.
std::vector<std::pair<const google::protobuf::FieldDescriptor*, std::string>>
FieldTexts(const google::protobuf::Message& element);

// Reads the columns that are named after the message's fields of type double.
absl::Status ReadNumbers(const Table& table,
                         std::initializer_list<const char*> names,
                         google::protobuf::Message& element);

template <class Element>
absl::Status ReadFigures(const Table& table, Element& element) {
  NINES_ASSIGN_OR_RETURN(const bool down, table.Flag("down"));
  element.set_down(down);
  return ReadNumbers(
      table,
      {"unavailability", "availability", "mtbf_hours", "mttr_hours",
       "unavailability_low", "unavailability_high"},
      element);
}

}  // namespace nines
