#include "core/protection/worst_contention.h"

#include <cassert>
#include <map>
#include <utility>

#include "core/protection/contention.h"

namespace nines {
namespace {

// Caps the time of a listing, as states times the work of judging one.
constexpr double kListingWork = 2e7;
// That work is one for each demand, and this much besides.
constexpr size_t kWorkPerState = 5;
// One failure seldom takes a protected demand down, so a listing that stops
// short of two would leave nearly all that matters to its remainder.
constexpr size_t kLeastFailuresListed = 2;
// For assertions: the relative rounding of a sum over millions of states.
[[maybe_unused]] constexpr double kTotalRounding = 1e-8;

// By claim: the chance that failed workers may make its demand ask for it.
std::vector<double> AskChances(const ProtectedNetwork& protection,
                               const Claims& claims) {
  std::vector<double> asks;
  for (size_t demand = 0; demand < claims.demands.size(); ++demand) {
    double any_worker = 0;
    for (const Claim& claim : claims.Of(demand)) {
      if (claim.fresh())
        any_worker += (1 - any_worker) * protection.WorkerDown(claim.link);
    }
    for (const Claim& claim : claims.Of(demand))
      asks.push_back(claim.fresh() ? protection.WorkerDown(claim.link)
                                   : any_worker);
  }
  return asks;
}

// By claim on a first route: at least the chance that rivals may take every
// standby that is up. It can exceed 1.
std::vector<double> ThreatChances(const ProtectedNetwork& protection,
                                  const Claims& claims,
                                  const std::vector<double>& asks) {
  const Network& network = protection.network;
  double any_outer = 0;
  for (const RiskId risk : network.risks()) {
    if (network.kind(risk) != RiskKind::kLink)
      any_outer += network.unavailability(risk).value();
  }
  std::vector<double> threatened(asks.size(), 1);
  Contention<double> contention;
  for (const LinkId link : network.links()) {
    const LinkSystems& systems = protection.links[link];
    std::span<const uint32_t> rivals = claims.on_link[link];
    if (protection.priority) rivals = rivals.first(claims.FreshOn(link));
    if (systems.standbys == 0) continue;
    contention.Resolve(
        rivals, asks, SystemsUp(systems.standbys, systems.standby_down),
        [](size_t, size_t) { return 1.0; }, threatened);
    if (rivals.size() == claims.FreshOn(link)) continue;
    for (const uint32_t at : rivals) threatened[at] += any_outer;
  }
  return threatened;
}

std::vector<double> FirstRouteBounds(const ProtectedNetwork& protection,
                                     const Claims& claims) {
  const Network& network = protection.network;
  const std::vector<double> asks = AskChances(protection, claims);
  const std::vector<double> threatened =
      ThreatChances(protection, claims, asks);
  std::vector<double> bounds;
  for (const CompiledDemand& demand : claims.demands) {
    double sum = demand.groups.empty() ? 1 : 0;
    for (const OuterRisk& outer : demand.risks) {
      if ((outer.signature & RouteBit(0)) != 0)
        sum += network.unavailability(outer.risk).value();
    }
    for (uint32_t at = demand.claims_begin; at < demand.claims_end; ++at) {
      if (claims.all[at].fresh())
        sum += asks[at] * std::min(1.0, threatened[at]);
    }
    bounds.push_back(std::min(1.0, sum));
  }
  return bounds;
}

class Listing {
 public:
  Listing(const ProtectedNetwork& protection, const Claims& claims)
      : protection_(protection),
        claims_(claims),
        links_(protection.links.size()),
        no_worker_(claims.all.size(), 1),
        claimed_(claims.all.size()),
        troubles_(claims.demands.size()),
        down_(claims.demands.size()) {
    std::map<RiskId, System> outer;
    for (size_t demand = 0; demand < claims.demands.size(); ++demand) {
      troubles_[demand] = claims.Of(demand).empty() ? 1 : 0;
      for (const Claim& claim : claims.Of(demand)) {
        if (!claim.fresh()) continue;
        int& worker = no_worker_[&claim - claims.all.data()] = 0;
        Add({protection.WorkerDown(claim.link), {&worker, &troubles_[demand]}});
      }
      for (const OuterRisk& risk : claims.demands[demand].risks) {
        System& system = outer[risk.risk];
        if ((risk.signature & RouteBit(0)) != 0)
          system.counts.push_back(&troubles_[demand]);
      }
    }
    for (const LinkId link : protection.links.ids()) {
      if (claims.on_link[link].empty()) continue;
      for (int i = 0; i < protection.links[link].standbys; ++i)
        Add({protection.links[link].standby_down,
             {&links_[link].standbys_down}});
      protection.network.ForEachOuterRisk(link, [&](RiskId risk) {
        if (outer.contains(risk))
          outer[risk].counts.push_back(&links_[link].cuts);
      });
    }
    for (auto& [risk, system] : outer) {
      system.down = protection.network.unavailability(risk).value();
      Add(std::move(system));
    }
  }

  // Lowers `bounds`, unless too few states could be listed or it is
  // interrupted.
  void Tighten(const Control& control, std::vector<double>& bounds) {
    const size_t most = MostFailures();
    if (most < std::min(systems_.size(), kLeastFailuresListed)) return;
    // Counts down, so the first entry ends as the chance of more than `most`.
    std::vector<double> failures(most + 2);
    failures.back() = 1;
    double none = 1;
    for (const System& system : systems_) {
      TakeOne(system.down, failures);
      none *= 1 - system.down;
    }
    meter_.Start(control);
    Visit(0, most, none);
    if (meter_.interrupted()) return;
    // Every state is either listed, once, or in the remainder.
    assert(std::abs(listed_ + failures[0] - 1) < kTotalRounding);
    for (size_t i = 0; i < bounds.size(); ++i) {
      // The first-route bound counts each state that the listing finds unsafe.
      assert(down_[i] <= bounds[i] * (1 + kTotalRounding));
      bounds[i] = std::min(bounds[i], down_[i] + failures[0]);
    }
  }

 private:
  struct System {
    double down = 0;
    // Each is one higher while the system is down.
    std::vector<int*> counts{};
  };
  struct LinkState {
    int cuts = 0;
    int standbys_down = 0;
    int claims = 0;
    int fresh_claims = 0;
  };
  enum class Access { kFree, kContested, kDead };

  void Add(System system) {
    if (system.down == 1) Count(system, 1);
    if (system.down > 0 && system.down < 1)
      systems_.push_back(std::move(system));
  }

  static void Count(const System& system, int change) {
    for (int* count : system.counts) *count += change;
  }

  // The most failures for which every state can be listed within kListingWork.
  size_t MostFailures() const {
    const size_t count = systems_.size();
    size_t most = 0;
    for (double layer = 1, work = 0; most < count; ++most) {
      layer *=
          static_cast<double>(count - most) / static_cast<double>(most + 1);
      work += layer * static_cast<double>(down_.size() + kWorkPerState);
      if (work > kListingWork) break;
    }
    return most;
  }

  // Judges this state, and those with up to `more` failures from `first` on.
  void Visit(size_t first, size_t more, double chance) {
    Judge(chance);
    for (size_t i = first; i < systems_.size() && more > 0 && meter_.Spend(1);
         ++i) {
      const System& system = systems_[i];
      Count(system, 1);
      Visit(i + 1, more - 1, chance * system.down / (1 - system.down));
      Count(system, -1);
    }
  }

  // The last round adds no claim, so its verdicts have seen them all.
  void Judge(double chance) {
#ifndef NDEBUG
    listed_ += chance;
#endif
    for (size_t known = SIZE_MAX; known != made_.size();) {
      known = made_.size();
      unsafe_.clear();
      for (uint32_t demand = 0; demand < down_.size(); ++demand) {
        if (troubles_[demand] > 0 && !Safe(demand, 0))
          unsafe_.push_back(demand);
      }
    }
    for (const uint32_t demand : unsafe_) down_[demand] += chance;
    for (const uint32_t at : made_) {
      LinkState& link = links_[claims_.all[at].link];
      link.claims = link.fresh_claims = claimed_[at] = 0;
    }
    made_.clear();
  }

  Access AccessTo(uint32_t at, bool first_route) const {
    const LinkId id = claims_.all[at].link;
    const LinkState& link = links_[id];
    if (link.cuts > 0) return Access::kDead;
    if (no_worker_[at] == 0) return Access::kFree;
    const int spare = protection_.links[id].standbys - link.standbys_down;
    if (spare == 0) return Access::kDead;
    const int rivals =
        protection_.priority && first_route ? link.fresh_claims : link.claims;
    // Taking off the demand's own claim leaves those of the others.
    assert(spare > 0 && rivals >= claimed_[at]);
    return rivals - claimed_[at] < spare ? Access::kFree : Access::kContested;
  }

  // Claims every standby that the route needs.
  void MakeClaims(const CompiledDemand& compiled, uint32_t choice) {
    for (uint32_t at = compiled.claims_begin; at < compiled.claims_end; ++at) {
      const Claim& claim = claims_.all[at];
      if ((claim.signature & RouteBit(choice)) == 0 || no_worker_[at] == 0 ||
          std::exchange(claimed_[at], 1) != 0) {
        continue;
      }
      made_.push_back(at);
      ++links_[claim.link].claims;
      links_[claim.link].fresh_claims += claim.fresh() ? 1 : 0;
    }
  }

  // Whether the demand is carried once it has come to `choice`. Also makes its
  // claims there and below, and so must visit every child that it may reach.
  bool Safe(uint32_t demand, uint32_t choice) {
    const CompiledDemand& compiled = claims_.demands[demand];
    if (compiled.groups.empty()) return false;
    const std::vector<uint32_t>& children =
        protection_.demands[demand].choices[choice].children;
    Signature labels = 0;
    for (const uint32_t child : children) labels |= LabelBit(child);
    Signature dead = 0;
    Signature blocked = 0;
    bool unlabelled = false;
    for (uint32_t at = compiled.claims_begin; at < compiled.claims_end; ++at) {
      const Signature signature = claims_.all[at].signature;
      // Only the route's own links can send the demand to a child.
      assert((signature & labels) == 0 || (signature & RouteBit(choice)) != 0);
      if ((signature & RouteBit(choice)) == 0) continue;
      const Access access = AccessTo(at, choice == 0);
      if (access == Access::kFree) continue;
      blocked |= signature;
      if (access == Access::kDead) dead |= signature;
      unlabelled = unlabelled || (signature & labels) == 0;
    }
    if (dead == 0) MakeClaims(compiled, choice);
    bool safe = !unlabelled || (dead & labels) != 0;
    for (const uint32_t child : children) {
      if ((blocked & LabelBit(child)) != 0) safe = Safe(demand, child) && safe;
      if ((dead & LabelBit(child)) != 0) break;
    }
    return safe;
  }

  const ProtectedNetwork& protection_;
  const Claims& claims_;
  std::vector<System> systems_;
  IdVector<LinkId, LinkState> links_;
  // By claim.
  std::vector<int> no_worker_;
  std::vector<int> claimed_;
  std::vector<uint32_t> made_;
  // By demand: the failures on its first route, and its bound.
  std::vector<int> troubles_;
  std::vector<double> down_;
  std::vector<uint32_t> unsafe_;
  Meter meter_;
#ifndef NDEBUG
  double listed_ = 0;  // The chance of the states judged.
#endif
};

}  // namespace

std::vector<double> WorstContention(const ProtectedNetwork& protection,
                                    const Claims& claims,
                                    const Control& control) {
  std::vector<double> bounds = FirstRouteBounds(protection, claims);
  Listing(protection, claims).Tighten(control, bounds);
  return bounds;
}

}  // namespace nines
