// A row may give an availability beside an MTBF, where an element has one
// figure.
#pragma once

#include "google/protobuf/message.h"
#include "service/formats/table.h"

namespace nines {

// Of a node, link or SRLG that has been read from the table's row. Where its
// figures agree, keeps the most exact and counts one in `redundant`. An error
// where they do not.
absl::Status KeepOneFigure(const Table& table,
                           google::protobuf::Message& element,
                           size_t& redundant);

void WarnOfRedundantFigures(size_t redundant, Notes& notes);

}  // namespace nines
