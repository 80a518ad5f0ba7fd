// Where to draw each node: on its coordinates, beside its neighbours if it has
// none, or by a force-directed layout if no node has any.
#pragma once

#include "service/topology/snapshot.h"

namespace nines {

struct Point {
  double x = 0;
  double y = 0;  // Downwards.
};

IdVector<NodeId, Point> LayOut(const Snapshot& snapshot);

}  // namespace nines
