// A topology on its way in from a file, and the repairs that several formats
// need. Whatever is assumed, joined or skipped is counted in a warning.
#pragma once

#include <string>
#include <vector>

#include "nines/v1/topology.pb.h"
#include "service/topology/validate.h"

namespace nines {

class Draft {
 public:
  explicit Draft(const std::string& file);

  // `line` is where the element stands in its file, if that is known.
  v1::Node& AddNode(const std::string& id, int line = 0);
  v1::Link& AddLink(const std::string& id, const std::string& source,
                    const std::string& target, int line = 0);
  v1::Srlg& AddSrlg(const std::string& id, int line = 0);
  v1::Demand& AddDemand(const std::string& id, const std::string& source,
                        const std::string& target, int line = 0);

  // For readers to call as they go, so that too large a file is refused early.
  absl::Status CheckSize() const { return nines::CheckSize(topology); }
  absl::Status CountMemberships(int64_t more);

  // Adds "`before` 3 links`after`", unless `count` is zero.
  void Warn(const std::string& before, size_t count, const std::string& noun,
            const std::string& after = "");

  // Of links and demands.
  void DropSelfLoops();
  // Drops all coordinates if any cannot be degrees: they are then a drawing's.
  void KeepOnlyGeographicCoordinates();
  // Adds, without a figure, each SRLG that a link names.
  void DeclareSrlgs();
  // For formats whose link ids need not be unique.
  void ClearRepeatedLinkIds();
  // Names links without an id by their position.
  void NameUnnamedLinks();

  // Whether as many links run from b to a as from a to b, for all a and b.
  bool ListsBothDirections() const;
  // From a link's id to that of its other direction, where the file says.
  using Opposites = absl::flat_hash_map<std::string, std::string>;
  // Makes one link of two that run opposite ways, with the worse of their
  // figures. `one_way` is by position; empty for all. A link that finds no
  // opposite stays.
  void JoinDirections(const std::vector<bool>& one_way = {},
                      const Opposites& opposites = {});

  absl::StatusOr<v1::Topology> Finish() &&;

  v1::Topology topology;
  Origins origins;
  std::vector<std::string> warnings;

 private:
  int64_t memberships_ = 0;
};

}  // namespace nines
