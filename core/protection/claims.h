// The demands of a protected network, compiled for analysis.
//
// An element's signature has a bit for each route of a demand that it blocks,
// and one for each label. Elements with one signature form a group, and a
// decision diagram over the groups says which route the demand takes. Its paths
// are disjoint events, so every figure is a sum of positive terms, however the
// routes overlap. On the paper's restricted trees it gives the paper's
// equations.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/protection/protected_network.h"

namespace nines {

using Signature = uint32_t;

constexpr Signature RouteBit(uint32_t choice) { return Signature{1} << choice; }
constexpr Signature LabelBit(uint32_t choice) {
  return RouteBit(choice) << kMaxChoices;
}

inline constexpr uint32_t kLost = kMaxChoices;
inline constexpr uint32_t kUnsettled = kLost + 1;

// The choice that carries a demand when the bits of `hit` are blocked, or
// kLost; kUnsettled if that depends on the bits of `open`.
uint32_t Choose(const ProtectedDemand& demand, Signature hit,
                Signature open = 0);

// A link that a demand may use.
struct Claim {
  LinkId link;
  Signature signature;

  // Whether the link is on the demand's first route.
  bool fresh() const { return (signature & RouteBit(0)) != 0; }
};

// A node or an SRLG that can fail, on a demand's routes.
struct OuterRisk {
  RiskId risk;
  Signature signature;
  // The chance that, with this risk alone down, the demand has a route but
  // loses it to others that the risk displaced at the same moment.
  double crowded_out = 0;
};

struct CompiledDemand {
  // Its claims and outer risks follow those of the group before.
  struct Group {
    Signature signature;
    uint32_t claims_end;
    uint32_t risks_end;
  };
  // A successor below kUnsettled is an outcome; the rest count the branches.
  struct Branch {
    uint32_t group;
    uint32_t up;
    uint32_t down;
  };

  uint32_t claims_begin = 0;
  uint32_t claims_end = 0;
  std::vector<OuterRisk> risks{};
  std::vector<Group> groups{};
  std::vector<Branch> branches{};  // Each after its successors.
  uint32_t root = kLost;
};

struct Claims {
  std::vector<Claim> all;
  std::vector<CompiledDemand> demands;
  // Positions in `all`, the fresh ones first.
  IdVector<LinkId, std::vector<uint32_t>> on_link;

  std::span<const Claim> Of(size_t demand) const {
    return {all.data() + demands[demand].claims_begin,
            all.data() + demands[demand].claims_end};
  }
  size_t FreshOn(LinkId link) const;
};

// Nullopt if interrupted.
std::optional<Claims> CompileClaims(const ProtectedNetwork& protection,
                                    const Control& control);

// Sets every `crowded_out`, by serving the demands that each outer risk
// displaces in every order, or in seeded random orders if they are many. The
// fixed point takes demands for independent, and would miss this.
void AddCrowding(const ProtectedNetwork& protection, const Control& control,
                 Claims& claims);

}  // namespace nines
