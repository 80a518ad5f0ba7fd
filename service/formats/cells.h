// The fields of a topology's elements, to and from the cells of a row.
#pragma once

#include <string>
#include <vector>

#include "google/protobuf/message.h"
#include "service/formats/table.h"

namespace nines {

// The fields that an element has set, each as the text of a cell. Those that
// are messages are left out.
std::vector<std::pair<const google::protobuf::FieldDescriptor*, std::string>>
FieldTexts(const google::protobuf::Message& element);

// Sets a field from the column of its name, unless the cell is empty.
absl::Status ReadField(const Table& table,
                       const google::protobuf::FieldDescriptor& field,
                       google::protobuf::Message& message);
// The same for each field of a Node, Link or Srlg, but for those that the
// caller reads in its own way.
absl::Status ReadFields(const Table& table, google::protobuf::Message& element,
                        std::initializer_list<std::string_view> except = {});

}  // namespace nines
