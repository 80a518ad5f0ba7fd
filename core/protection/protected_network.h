// A network whose demands share standby systems, after the paper "Design and
// analysis of a highly reliable transmission network".
//
// A demand has a working system of its own on each link of its first route.
// Where that fails, and on every other link, it needs one of the link's standby
// systems. Systems fail independently, each working one with its link's
// unavailability. A node or an SRLG takes down all systems of its links.
#pragma once

#include <optional>
#include <vector>

#include "core/model/control.h"
#include "core/model/network.h"

namespace nines {

inline constexpr size_t kMaxChoices = 16;

// A node of a routing tree.
struct RouteChoice {
  Path links;
  // The links of the parent whose blocking leads here.
  std::vector<LinkId> label{};
  // If this route is blocked, the first of these with a blocked link in its
  // label is tried.
  std::vector<uint32_t> children{};
};

struct ProtectedDemand {
  NodeId source{};
  NodeId target{};
  // The root first, and each before its children. Empty if there is no route.
  std::vector<RouteChoice> choices{};
};

struct LinkSystems {
  int standbys = 0;
  double standby_down = 0;
  bool standby_only = false;
};

struct ProtectedNetwork {
  const Network& network;
  IdVector<LinkId, LinkSystems> links{};
  std::vector<ProtectedDemand> demands{};
  // Whether a link's own demands push rerouted ones off its standbys.
  bool priority = false;

  double WorkerDown(LinkId link) const {
    return links[link].standby_only ? 1
                                    : network.link(link).unavailability.value();
  }
};

// The tree that takes the first of `routes` that is not blocked.
std::vector<RouteChoice> InOrder(std::vector<Path> routes);

struct Breach {
  uint32_t choice;
  LinkId link;
  // The choice to the left whose label has the link, which `choice` lacks.
  // Without it, the link is in the label of `choice` but not in its parent.
  std::optional<uint32_t> left{};
};

// Where a tree breaks the paper's restriction, that a label's links are part of
// every route in the branches to its right.
std::optional<Breach> FindBreach(const std::vector<RouteChoice>& choices);

class RoutingGraph;

// Gives up to `count` routes to each demand that has none: the most available
// set that a brief search finds, the first over working systems and the others
// over standbys. False if interrupted.
bool GenerateRoutes(const RoutingGraph& graph, int count,
                    const Control& control, ProtectedNetwork& protection);

}  // namespace nines
