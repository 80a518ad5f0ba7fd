// What the searches work out once for a network. Immutable and shared between
// threads; the network must outlive it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/graph/blocks.h"
#include "core/model/network.h"

namespace nines {

// A label of a path search keeps a set in one machine word.
inline constexpr size_t kLabelBits = 64;

// How a path search avoids paying twice for an SRLG.
struct SrlgTracking {
  // Where all the links meet, if they do: a simple path then uses them in a
  // row, and the last link tells whether the SRLG is paid for.
  NodeId hub = kNone<NodeId>;
  // Otherwise its bit in a label, for the kLabelBits heaviest. The rest are
  // free in a path search, and the exact search branches on them.
  uint64_t bit = 0;

  bool tracked() const { return hub != kNone<NodeId> || bit != 0; }
};

// A link's SRLGs, as a path search reads them.
struct LinkSrlgs {
  uint64_t bits = 0;
  // Whether any has no bit.
  bool others = false;
};

class RoutingGraph {
 public:
  // Caps the table of all distances at 8 MiB.
  static constexpr size_t kMaxTabulatedNodes = 1024;

  // `tabulate` pays off when the network will serve many requests.
  RoutingGraph(const Network& network, bool tabulate);

  const Network& network() const { return network_; }
  const Blocks& blocks() const { return blocks_; }
  const SrlgTracking& tracking(SrlgId srlg) const { return tracking_[srlg]; }
  bool Tracked(RiskId risk) const {
    return network_.kind(risk) != RiskKind::kSrlg ||
           tracking_[network_.AsSrlg(risk)].tracked();
  }
  // Zero for a risk without one.
  uint64_t BitOf(RiskId risk) const {
    return network_.kind(risk) == RiskKind::kSrlg
               ? tracking_[network_.AsSrlg(risk)].bit
               : 0;
  }
  std::span<const RiskId> bit_risks() const { return bit_risks_; }
  const LinkSrlgs& srlgs(LinkId link) const { return link_srlgs_[link]; }

  // For each node, the least weight of the links and further nodes on a path
  // to `destination`. Empty when the network is not tabulated.
  std::span<const Weight> DistancesTo(NodeId destination) const {
    if (distances_.empty()) return {};
    const size_t count = network_.node_count();
    return {distances_.data() + Index(destination) * count, count};
  }

 private:
  void TrackSrlgs();
  void Tabulate();

  const Network& network_;
  Blocks blocks_;
  IdVector<SrlgId, SrlgTracking> tracking_;
  std::vector<RiskId> bit_risks_;
  IdVector<LinkId, LinkSrlgs> link_srlgs_;
  std::vector<Weight> distances_;
};

}  // namespace nines
