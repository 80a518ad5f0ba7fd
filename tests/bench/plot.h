// The manual's figure of the fixed point against simulation.
#pragma once

#include <string>
#include <vector>

#include "core/model/bounds.h"

namespace nines::bench {

struct Panel {
  struct Point {
    double q;
    Bounds bounds;
    double fixed_point;
    Estimate simulated;
  };

  std::string title;
  std::vector<Point> points{};
};

// As SVG, for q up to 0.01, in minutes a year up to 5.
std::string PlotProtection(const std::vector<Panel>& panels);

}  // namespace nines::bench
