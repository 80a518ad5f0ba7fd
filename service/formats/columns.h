// Columns that several kinds of table have.
#pragma once

#include <string>

#include "service/formats/table.h"

namespace nines {

inline Column SourceColumn() {
  return {"source",
          "from aend enda src origin fromnode sourcenode nodea node1 sitea "
          "asite fromsite site",
          Quantity::kText, true};
}

inline Column TargetColumn(const std::string& name) {
  return {name,
          "target destination to zend endz bend endb dst dest tonode "
          "targetnode destinationnode "
          "nodeb nodez node2 siteb sitez bsite zsite tosite concentrator",
          Quantity::kText, true};
}

inline Column AvailabilityColumn() {
  return {"availability", "avail requiredavailability targetavailability",
          Quantity::kProbability};
}

}  // namespace nines
