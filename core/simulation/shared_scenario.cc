#include <algorithm>
#include <map>
#include <utility>

#include "core/simulation/scenario.h"

namespace nines {
namespace {

constexpr uint32_t kNobody = UINT32_MAX;
// A tree may send a demand back and forth for ever; a list never does.
constexpr int kMaxPasses = 64;

struct Wiring {
  // One demand's use of one link.
  struct Leg {
    uint32_t demand;
    LinkId link;
    bool has_worker;
    uint32_t choices = 0;  // A bit for each route with the link.
  };
  struct Choice {
    std::vector<uint32_t> legs;
    std::vector<uint32_t> label;
  };
  struct Target {
    enum class Kind { kWorker, kStandby, kCut } kind;
    // A leg, a standby, or a set of links in `cuts`.
    uint32_t index;
  };

  const ProtectedNetwork& protection;
  std::vector<Leg> legs{};
  std::vector<std::vector<Choice>> choices{};  // By demand.
  IdVector<LinkId, std::vector<uint32_t>> legs_on{};
  IdVector<LinkId, std::vector<uint32_t>> standbys_on{};
  std::vector<LinkId> standby_links{};
  std::vector<std::vector<LinkId>> cuts{};
  std::vector<Target> targets{};  // By part.
  // Whether a further failure can open a route, as a partial label lets it.
  bool partial_labels = false;
};

class SharedSwitching final : public Switching {
 public:
  explicit SharedSwitching(std::shared_ptr<const Wiring> wiring)
      : owned_(std::move(wiring)),
        wiring_(*owned_),
        circuits_(wiring_.choices.size()),
        standbys_(wiring_.standby_links.size()),
        links_(wiring_.legs_on.size()) {
    for (const Wiring::Leg& leg : wiring_.legs)
      legs_.push_back({leg.has_worker});
    for (const LinkId link : wiring_.standby_links) ++links_[link].idle;
  }

  void Set(uint32_t part, bool down, RandomStream& random) override {
    const Wiring::Target target = wiring_.targets[part];
    freed_ = wiring_.partial_labels;
    if (target.kind == Wiring::Target::Kind::kWorker) {
      legs_[target.index].working = !down;
      down ? Strike(target.index) : Place(wiring_.legs[target.index].demand);
    } else if (target.kind == Wiring::Target::Kind::kStandby) {
      SetStandby(target.index, down);
    } else {
      for (const LinkId link : wiring_.cuts[target.index]) {
        links_[link].cuts += down ? 1 : -1;
        if (!down) continue;
        for (const uint32_t leg : wiring_.legs_on[link]) Strike(leg);
      }
      freed_ = freed_ || !down;
      random.Shuffle(struck_);
    }
    PlaceStruck();
    for (int pass = 0; freed_ && !displaced_.empty() && pass < kMaxPasses;
         ++pass) {
      freed_ = false;
      waiting_ = displaced_;
      for (const uint32_t demand : waiting_) {
        Place(demand);
        PlaceStruck();
      }
    }
  }

 private:
  struct Circuit {
    uint32_t choice = 0;
    bool struck = false;
  };
  struct Leg {
    bool working;
    uint32_t standby = kNobody;
  };
  struct Standby {
    bool down = false;
    uint32_t leg = kNobody;
  };
  struct Link {
    int cuts = 0;
    int idle = 0;
  };

  bool InUse(uint32_t leg, uint32_t choice) const {
    return choice != kNobody && (wiring_.legs[leg].choices >> choice & 1) != 0;
  }

  // What carries a leg has failed, or has been taken away.
  void Strike(uint32_t leg) {
    const uint32_t demand = wiring_.legs[leg].demand;
    Circuit& circuit = circuits_[demand];
    if (InUse(leg, circuit.choice) && !std::exchange(circuit.struck, true))
      struck_.push_back(demand);
  }

  void PlaceStruck() {
    // Placing one may strike another.
    for (size_t next = 0; next < struck_.size();) Place(struck_[next++]);
    struck_.clear();
  }

  void Release(uint32_t leg) {
    standbys_[std::exchange(legs_[leg].standby, kNobody)].leg = kNobody;
    ++links_[wiring_.legs[leg].link].idle;
  }

  void SetStandby(uint32_t index, bool down) {
    if (const uint32_t leg = standbys_[index].leg; leg != kNobody) {
      Release(leg);
      Strike(leg);
    }
    standbys_[index].down = down;
    links_[wiring_.standby_links[index]].idle += down ? -1 : 1;
    freed_ = freed_ || !down;
  }

  // A leg that holds one of the link's standbys without being its own.
  uint32_t Guest(LinkId link) const {
    for (const uint32_t standby : wiring_.standbys_on[link]) {
      const uint32_t leg = standbys_[standby].leg;
      if (leg != kNobody && !wiring_.legs[leg].has_worker) return leg;
    }
    return kNobody;
  }

  bool Usable(uint32_t leg, bool push) const {
    const LinkId link = wiring_.legs[leg].link;
    return links_[link].cuts == 0 &&
           (legs_[leg].working || legs_[leg].standby != kNobody ||
            links_[link].idle > 0 || (push && Guest(link) != kNobody));
  }

  uint32_t Search(uint32_t demand) const {
    const std::vector<Wiring::Choice>& choices = wiring_.choices[demand];
    for (uint32_t choice = 0;;) {
      const bool push = choice == 0 && wiring_.protection.priority;
      const auto usable = [&](uint32_t leg) { return Usable(leg, push); };
      if (std::ranges::all_of(choices[choice].legs, usable)) return choice;
      const auto& children =
          wiring_.protection.demands[demand].choices[choice].children;
      const auto next = std::ranges::find_if(children, [&](uint32_t child) {
        return !std::ranges::all_of(choices[child].label, usable);
      });
      if (next == children.end()) return kNobody;
      choice = *next;
    }
  }

  void Take(uint32_t leg) {
    const LinkId link = wiring_.legs[leg].link;
    if (links_[link].idle == 0) {
      const uint32_t guest = Guest(link);
      Release(guest);
      Strike(guest);
    }
    const uint32_t standby =
        *std::ranges::find_if(wiring_.standbys_on[link], [&](uint32_t one) {
          return !standbys_[one].down && standbys_[one].leg == kNobody;
        });
    standbys_[standby].leg = leg;
    legs_[leg].standby = standby;
    --links_[link].idle;
  }

  void Place(uint32_t demand) {
    Circuit& circuit = circuits_[demand];
    const uint32_t choice = Search(demand);
    const uint32_t before = std::exchange(circuit.choice, choice);
    const bool struck = std::exchange(circuit.struck, false);
    if (before != kNobody) {
      for (const uint32_t leg : wiring_.choices[demand][before].legs) {
        if (legs_[leg].standby == kNobody ||
            (InUse(leg, choice) && !legs_[leg].working))
          continue;
        Release(leg);
        freed_ = true;
      }
    }
    if (choice != kNobody) {
      for (const uint32_t leg : wiring_.choices[demand][choice].legs) {
        if (!legs_[leg].working && legs_[leg].standby == kNobody) Take(leg);
      }
    }
    if (before == 0 && choice != 0) displaced_.push_back(demand);
    if (before != 0 && choice == 0) std::erase(displaced_, demand);
    if ((before == kNobody) != (choice == kNobody)) {
      changes.push_back(
          {demand, choice == kNobody ? Effect::kLost : Effect::kRestored});
    } else if (struck && choice != kNobody) {
      changes.push_back({demand, Effect::kSwitched});
    }
  }

  std::shared_ptr<const Wiring> owned_;
  const Wiring& wiring_;
  std::vector<Circuit> circuits_;
  std::vector<Leg> legs_;
  std::vector<Standby> standbys_;
  IdVector<LinkId, Link> links_;
  // The demands off their first routes, the longest so first.
  std::vector<uint32_t> displaced_;
  std::vector<uint32_t> waiting_;
  std::vector<uint32_t> struck_;
  bool freed_ = false;
};

void WireDemand(uint32_t demand, Wiring& wiring) {
  const std::vector<RouteChoice>& tree =
      wiring.protection.demands[demand].choices;
  std::vector<Wiring::Choice>& choices =
      wiring.choices.emplace_back(tree.size());
  std::map<LinkId, uint32_t> legs;
  for (uint32_t choice = 0; choice < tree.size(); ++choice) {
    for (const LinkId link : tree[choice].links) {
      const auto [entry, added] = legs.emplace(link, wiring.legs.size());
      if (added) {
        wiring.legs.push_back({demand, link, choice == 0});
        wiring.legs_on[link].push_back(entry->second);
      }
      wiring.legs[entry->second].choices |= 1U << choice;
      choices[choice].legs.push_back(entry->second);
    }
    for (const LinkId link : tree[choice].label)
      choices[choice].label.push_back(legs.at(link));
    for (const uint32_t child : tree[choice].children) {
      if (tree[child].label.size() < tree[choice].links.size())
        wiring.partial_labels = true;
    }
  }
}

}  // namespace

Scenario SharedScenario(const ProtectedNetwork& protection) {
  using Kind = Wiring::Target::Kind;
  const Network& network = protection.network;
  Scenario scenario = {.demand_count = protection.demands.size()};
  const auto wiring = std::make_shared<Wiring>(Wiring{protection});
  const auto add = [&](RiskId risk, double down, Kind kind, size_t index) {
    if (down == 0) return;
    scenario.parts.push_back({risk, down});
    wiring->targets.push_back({kind, static_cast<uint32_t>(index)});
  };
  wiring->legs_on.resize(network.link_count());
  wiring->standbys_on.resize(network.link_count());
  for (uint32_t demand = 0; demand < protection.demands.size(); ++demand) {
    if (protection.demands[demand].choices.empty())
      scenario.unrouted.push_back(demand);
    WireDemand(demand, *wiring);
  }
  std::map<RiskId, std::vector<LinkId>> cuts;
  for (const LinkId link : network.links()) {
    if (wiring->legs_on[link].empty()) continue;
    const RiskId risk = Network::Risk(link);
    for (const uint32_t leg : wiring->legs_on[link]) {
      if (wiring->legs[leg].has_worker)
        add(risk, protection.WorkerDown(link), Kind::kWorker, leg);
    }
    for (int i = 0; i < protection.links[link].standbys; ++i) {
      const size_t standby = wiring->standby_links.size();
      wiring->standby_links.push_back(link);
      wiring->standbys_on[link].push_back(static_cast<uint32_t>(standby));
      add(risk, protection.links[link].standby_down, Kind::kStandby, standby);
    }
    network.ForEachOuterRisk(
        link, [&](RiskId outer) { cuts[outer].push_back(link); });
  }
  for (auto& [risk, links] : cuts) {
    add(risk, network.unavailability(risk).value(), Kind::kCut,
        wiring->cuts.size());
    wiring->cuts.push_back(std::move(links));
  }
  scenario.start = [wiring] {
    return std::make_unique<SharedSwitching>(wiring);
  };
  return scenario;
}

}  // namespace nines
