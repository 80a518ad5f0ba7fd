#include "core/protection/claims.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <random>

#include "core/model/parallel.h"
#include "core/model/sparse_map.h"

namespace nines {
namespace {

class DiagramBuilder {
 public:
  DiagramBuilder(const ProtectedDemand& demand, CompiledDemand& compiled)
      : demand_(demand),
        compiled_(compiled),
        open_(compiled.groups.size() + 1) {
    for (size_t group = compiled.groups.size(); group-- > 0;)
      open_[group] = open_[group + 1] | compiled.groups[group].signature;
  }

  uint32_t Build(uint32_t group, Signature hit) {
    const uint32_t outcome = Choose(demand_, hit, open_[group]);
    if (outcome != kUnsettled) return outcome;
    const auto [entry, added] = built_.try_emplace({group, hit});
    if (!added) return entry->second;
    const uint32_t up = Build(group + 1, hit);
    const uint32_t down =
        Build(group + 1, hit | compiled_.groups[group].signature);
    if (up == down) return entry->second = up;
    entry->second =
        kUnsettled + static_cast<uint32_t>(compiled_.branches.size());
    compiled_.branches.push_back({group, up, down});
    return entry->second;
  }

 private:
  const ProtectedDemand& demand_;
  CompiledDemand& compiled_;
  std::vector<Signature> open_;
  std::map<std::pair<uint32_t, Signature>, uint32_t> built_;
};

// The demand's elements by group, those of the earlier routes first.
std::vector<std::pair<Signature, RiskId>> ElementsOf(
    const Network& network, const ProtectedDemand& demand,
    SparseMap<RiskId, Signature>& signatures) {
  signatures.Reset(network.risk_count());
  const auto mark = [&](const std::vector<LinkId>& links, Signature bit) {
    for (const LinkId link : links) {
      signatures.Write(Network::Risk(link)) |= bit;
      network.ForEachOuterRisk(link, [&](RiskId risk) {
        if (network.weight(risk) > 0) signatures.Write(risk) |= bit;
      });
    }
  };
  for (uint32_t choice = 0; choice < demand.choices.size(); ++choice) {
    mark(demand.choices[choice].links, RouteBit(choice));
    mark(demand.choices[choice].label, LabelBit(choice));
  }
  std::vector<std::pair<Signature, RiskId>> elements;
  for (const RiskId risk : signatures.keys())
    elements.emplace_back(signatures[risk], risk);
  std::ranges::sort(elements, {}, [](const auto& element) {
    return std::pair(std::countr_zero(element.first), element);
  });
  return elements;
}

// The demands that one outer risk puts off their first routes.
class Crowd {
 public:
  struct Member {
    uint32_t demand;
    OuterRisk* risk;
  };

  Crowd(const ProtectedNetwork& protection, const Claims& claims)
      : protection_(protection), claims_(claims) {}

  void Serve(std::vector<Member> members) {
    taken_.Reset(protection_.links.size());
    std::erase_if(members,
                  [&](const Member& member) { return Try(member) == kLost; });
    if (members.size() < 2) return;
    std::vector<uint32_t> order(members.size());
    std::iota(order.begin(), order.end(), 0);
    std::mt19937_64 random(members.size());
    const bool every_order = members.size() <= 6;
    size_t rounds = 0;
    do {
      if (!every_order) std::ranges::shuffle(order, random);
      taken_.Reset(protection_.links.size());
      for (const uint32_t next : order) Take(members[next]);
      ++rounds;
    } while (every_order ? std::next_permutation(order.begin(), order.end())
                         : rounds < 8 || rounds * members.size() < 2000);
    for (const Member& member : members)
      member.risk->crowded_out /= static_cast<double>(rounds);
  }

 private:
  uint32_t Try(const Member& member) const {
    Signature hit = member.risk->signature;
    for (const Claim& claim : claims_.Of(member.demand)) {
      if (!claim.fresh() &&
          taken_[claim.link] >= protection_.links[claim.link].standbys) {
        hit |= claim.signature;
      }
    }
    return Choose(protection_.demands[member.demand], hit);
  }

  void Take(const Member& member) {
    const uint32_t choice = Try(member);
    if (choice == kLost) {
      ++member.risk->crowded_out;
      return;
    }
    for (const Claim& claim : claims_.Of(member.demand)) {
      if (!claim.fresh() && (claim.signature & RouteBit(choice)) != 0)
        ++taken_.Write(claim.link);
    }
  }

  const ProtectedNetwork& protection_;
  const Claims& claims_;
  SparseMap<LinkId, int> taken_;
};

}  // namespace

uint32_t Choose(const ProtectedDemand& demand, Signature hit, Signature open) {
  uint32_t choice = demand.choices.empty() ? kLost : 0;
  while (choice != kLost) {
    if ((hit & RouteBit(choice)) == 0)
      return (open & RouteBit(choice)) == 0 ? choice : kUnsettled;
    const std::vector<uint32_t>& children = demand.choices[choice].children;
    const auto next = std::ranges::find_if(children, [&](uint32_t child) {
      return ((hit | open) & LabelBit(child)) != 0;
    });
    if (next == children.end()) return kLost;
    if ((hit & LabelBit(*next)) == 0) return kUnsettled;
    choice = *next;
  }
  return kLost;
}

size_t Claims::FreshOn(LinkId link) const {
  return std::ranges::partition_point(
             on_link[link], [&](uint32_t at) { return all[at].fresh(); }) -
         on_link[link].begin();
}

std::optional<Claims> CompileClaims(const ProtectedNetwork& protection,
                                    const Control& control) {
  const Network& network = protection.network;
  Claims claims;
  SparseMap<RiskId, Signature> signatures;
  for (const ProtectedDemand& demand : protection.demands) {
    if (control.Interrupted()) return std::nullopt;
    CompiledDemand& compiled = claims.demands.emplace_back();
    compiled.claims_begin = static_cast<uint32_t>(claims.all.size());
    for (const auto& [signature, risk] :
         ElementsOf(network, demand, signatures)) {
      if (network.kind(risk) == RiskKind::kLink) {
        claims.all.push_back({Network::AsLink(risk), signature});
      } else {
        compiled.risks.push_back({risk, signature});
      }
      if (compiled.groups.empty() ||
          compiled.groups.back().signature != signature) {
        compiled.groups.emplace_back();
      }
      compiled.groups.back() = {signature,
                                static_cast<uint32_t>(claims.all.size()),
                                static_cast<uint32_t>(compiled.risks.size())};
    }
    compiled.claims_end = static_cast<uint32_t>(claims.all.size());
    compiled.root = DiagramBuilder(demand, compiled).Build(0, 0);
  }
  claims.on_link.resize(network.link_count());
  for (const bool fresh : {true, false}) {
    for (uint32_t at = 0; at < claims.all.size(); ++at) {
      if (claims.all[at].fresh() == fresh)
        claims.on_link[claims.all[at].link].push_back(at);
    }
  }
  return claims;
}

void AddCrowding(const ProtectedNetwork& protection, const Control& control,
                 Claims& claims) {
  std::vector<std::vector<Crowd::Member>> crowds(
      protection.network.risk_count());
  for (uint32_t demand = 0; demand < claims.demands.size(); ++demand) {
    for (OuterRisk& risk : claims.demands[demand].risks) {
      if ((risk.signature & RouteBit(0)) != 0)
        crowds[Index(risk.risk)].push_back({demand, &risk});
    }
  }
  // The fixed point does see those that a lasting failure displaces.
  for (const RiskId risk : protection.network.risks()) {
    if (protection.network.weight(risk) >= kDownWeight)
      crowds[Index(risk)].clear();
  }
  std::erase_if(crowds, [](const auto& crowd) { return crowd.size() < 2; });
  ParallelFor(
      crowds.size(), control.threads, [&] { return Crowd(protection, claims); },
      [&](size_t index, Crowd& crowd) {
        crowd.Serve(std::move(crowds[index]));
        return !control.Interrupted();
      });
}

}  // namespace nines
