// A topology on its way in from a file, and the repairs that several formats
// need. Whatever is assumed, joined or skipped is counted in a warning.
#pragma once

#include <string>
#include <vector>

#include "nines/v1/topology.pb.h"
#include "service/model/validate.h"

namespace nines {

class Draft {
 public:
  explicit Draft(const std::string& file);

  // `line` is where the element stands in its file.
  v1::Node& AddNode(const std::string& id, int line);
  v1::Link& AddLink(const std::string& id, const std::string& source,
                    const std::string& target, int line);
  v1::Srlg& AddSrlg(const std::string& id, int line);
  v1::Demand& AddDemand(const std::string& id, const std::string& source,
                        const std::string& target, int line);

  // Adds "`before` 3 links`after`", unless `count` is zero.
  void Warn(const std::string& before, size_t count, const std::string& noun,
            const std::string& after = "");

  // Of links and demands.
  void DropSelfLoops();
  // Drops all coordinates if any cannot be degrees: they are then a drawing's.
  void KeepOnlyGeographicCoordinates();
  // Names links without an id by their position.
  void NameUnnamedLinks();

  // Whether as many links run from b to a as from a to b, for all a and b.
  bool ListsBothDirections() const;
  // Makes one link of two that run opposite ways, with the worse of their
  // figures. Returns how many links found no opposite.
  size_t JoinDirections();

  absl::StatusOr<v1::Topology> Finish() &&;

  v1::Topology topology;
  Origins origins;
  std::vector<std::string> warnings;
};

}  // namespace nines
