#include "core/spine/pair_search.h"

#include <algorithm>

#include "core/graph/disjoint_sets.h"
#include "core/spine/vectorised.h"

namespace nines {
namespace {

// In so many stages the ceiling of a slow search falls to the floor.
constexpr int kHurries = 16;

}  // namespace

PairSearch::PairSearch(const PlanRules& rules, const LinkChoices& choices)
    : rules_(rules),
      choices_(choices),
      estimates_(rules),
      stand_ins_(rules),
      on_path_(rules.arcs.size()),
      part_met_(rules.arcs.size()),
      taken_(choices.size()),
      labels_(2 * rules.arcs.size()) {
  const Network& network = rules.model.network;
  DisjointSets parts(network.node_count());
  for (const LinkId link : network.links()) {
    if (choices[link] == LinkChoice::kIn)
      parts.Join(network.link(link).source, network.link(link).target);
  }
  for (const NodeId node : network.nodes()) part_.push_back(parts.Find(node));
}

void PairSearch::Use(size_t pair, std::span<double> prices) {
  pair_ = pair;
  ends_ = rules_.model.pairs[pair];
  if (rules_.has_stand_ins) stand_ins_.Use(ends_);
  // All simple paths between the ends pass through the same blocks.
  const Blocks& blocks = rules_.model.blocks;
  std::vector<uint8_t> block_met(blocks.block_size.size());
  rules_.any_tree.ForEachLink(ends_.source, ends_.target, [&](LinkId link) {
    block_met[blocks.block[link]] = 1;
  });
  for (const LinkId link : rules_.model.usable) {
    const auto rule_out = [&](LinkUse first, LinkUse last) {
      for (uint32_t way = first; way <= last; ++way)
        prices[way * rules_.stride + Index(link)] = kInfinity;
    };
    if (block_met[blocks.block[link]] == 0) {
      rule_out(kWorkForward, kOffSpine);
    } else if (choices_[link] == LinkChoice::kOut) {
      rule_out(kWorkForward, kOnBackward);
    } else if (blocks.IsBridge(link)) {
      // A backup crosses it as if it were off the spine, and weighed nothing.
      rule_out(kOnForward, kOnBackward);
    } else if (choices_[link] == LinkChoice::kIn) {
      rule_out(kOffSpine, kOffSpine);
    }
  }
}

// Whether a node can hang from the working path by way of a link. Not if it is
// on that path; nor if links that are in tie it there, unless this is one.
bool PairSearch::MayHang(NodeId node, LinkId link) const {
  return choices_[link] == LinkChoice::kIn ? on_path_[node] == 0
                                           : part_met_[part_[node]] == 0;
}

void PairSearch::Hurry() {
  ceiling_ =
      std::min(ceiling_, floor_ + (ceiling_ - floor_) * (hurries_left_ - 1) /
                                      hurries_left_);
  hurries_left_ = std::max(1, hurries_left_ - 1);
  hurry_at_ += hurry_every_;
}

void PairSearch::Extend(NodeId node, Weight weight, double price) {
  if (steps() > hurry_at_) Hurry();
  on_path_[node] = 1;
  ++part_met_[part_[node]];
  const size_t first = ways_.size();
  if (node == ends_.target) {
    Complete(weight, price);
  } else {
    steps_ += rules_.arcs[node].size();
    for (const PlanArc& arc : rules_.arcs[node]) {
      if (!MayHang(arc.head, arc.link)) continue;
      const double least =
          price + prices_[arc.work] +
          estimates_.Least(arc.head, weight + arc.working_weight);
      if (!(least < ceiling_)) continue;
      ways_.emplace_back(least, &arc);
      // The lowest is kept last, to be taken first.
      for (size_t i = ways_.size() - 1; i > first && ways_[i - 1].first < least;
           --i)
        std::swap(ways_[i - 1], ways_[i]);
    }
  }
  while (ways_.size() > first) {
    const auto [least, arc] = ways_.back();
    ways_.pop_back();
    if (std::max(least, floor_) >= ceiling_) continue;
    working_.push_back(arc->work);
    taken_[arc->link] = arc->bridge ? 0 : 1;
    Extend(arc->head, weight + arc->working_weight, price + prices_[arc->work]);
    taken_[arc->link] = 0;
    working_.pop_back();
  }
  --part_met_[part_[node]];
  on_path_[node] = 0;
}

// Calls visit(next state, weight, use) for each way to cross an arc.
template <class Visit>
NINES_INLINED void PairSearch::ForEachMove(uint32_t state, const PlanArc& arc,
                                           Visit visit) const {
  visit(PlanEstimates::State(arc.head, false), arc.off_weight, arc.off);
  if (state % 2 == 0 && MayHang(NodeId{state / 2}, arc.link))
    visit(PlanEstimates::State(arc.head, false), arc.on_weight, arc.climb);
  if (MayHang(arc.head, arc.link))
    visit(PlanEstimates::State(arc.head, true), arc.on_weight, arc.descend);
}

// The least rate × weight + prices of a backup for the working path. Infinite
// unless it is below `limit`. Nearly always it is not, and then every state
// within the limit must be seen, in whatever order: so there is no heap.
double PairSearch::CheapestBackup(double rate, double limit) {
  const PlanEstimates::BackupRest rest = estimates_.ForBackups(rate);
  const uint32_t start = PlanEstimates::State(ends_.source, false);
  const uint32_t end = PlanEstimates::State(ends_.target, false);
  labels_[start].cost = 0;
  reached_.assign(1, {start, 0});
  for (size_t i = 0; i < reached_.size(); ++i) {
    const uint32_t state = reached_[i].first;
    const double so_far = reached_[i].second;
    if (state == end) limit = std::min(limit, so_far);
    if (state == end || so_far > labels_[state].cost) continue;
    const std::vector<PlanArc>& arcs = rules_.arcs[NodeId{state / 2}];
    steps_ += arcs.size();
    for (const PlanArc& arc : arcs) {
      if (taken_[arc.link] != 0) continue;
      ForEachMove(state, arc, [&](uint32_t next, Weight weight, uint32_t use) {
        const double cost = so_far + rate * weight + prices_[use];
        if (!(cost + rest(next) < limit && cost < labels_[next].cost)) return;
        labels_[next] = {cost, state, use};
        reached_.emplace_back(next, cost);
      });
    }
  }
  const double cost = labels_[end].cost;
  if (cost < kInfinity) TraceBackup(start, end);
  for (const auto& [state, so_far] : reached_) labels_[state].cost = kInfinity;
  return cost;
}

void PairSearch::TraceBackup(uint32_t start, uint32_t end) {
  backup_.clear();
  for (; end != start; end = labels_[end].before)
    backup_.push_back(labels_[end].use);
}

// The same along the stand-in.
double PairSearch::CheapestStandIn(double rate, double limit) {
  const std::span<const PlanArc* const> path = stand_ins_.For(taken_);
  if (path.empty()) return kInfinity;
  // The cheapest way to each of the two states at each node.
  labels_[0].cost = 0;
  NodeId node = ends_.source;
  for (uint32_t i = 0; i < path.size(); node = path[i++]->head) {
    for (const uint32_t from : {2 * i, 2 * i + 1}) {
      if (!(labels_[from].cost < limit)) continue;
      ForEachMove(PlanEstimates::State(node, from % 2 == 1), *path[i],
                  [&](uint32_t next, Weight weight, uint32_t use) {
                    const double cost =
                        labels_[from].cost + rate * weight + prices_[use];
                    Label& label = labels_[2 * i + 2 + next % 2];
                    if (cost < label.cost) label = {cost, from, use};
                  });
    }
  }
  steps_ += path.size();
  const auto end = static_cast<uint32_t>(2 * path.size());
  const double cost = labels_[end].cost < limit ? labels_[end].cost : kInfinity;
  if (cost < kInfinity) TraceBackup(0, end);
  std::fill_n(labels_.begin(), end + 2, Label());
  return cost;
}

// Of the working path's plans, with a chord for the backup's DownChance.
// Infinite unless it is below the ceiling.
double PairSearch::CheapestPlan(double down, double price, const Chord& chord) {
  const double fixed = price + down * chord.at_zero;
  const double rate = down * chord.slope;
  return fixed + (rules_.has_stand_ins
                      ? CheapestStandIn(rate, ceiling_ - fixed)
                      : CheapestBackup(rate, ceiling_ - fixed));
}

// Lowers the ceiling to a bound for the plans of a whole working path.
void PairSearch::Complete(Weight weight, double price) {
  const double down = DownChance(weight);
  // A backup that is down more often puts the plan above the ceiling.
  const double most_down = down > 0 ? (ceiling_ - price) / down : 1;
  double least = CheapestPlan(down, price, estimates_.BackupChord(most_down));
  if (least == kInfinity) return;

  PairPlan plan = {0, working_};
  Weight backup = 0;
  for (const uint32_t use : backup_) {
    plan.uses.push_back(use);
    backup +=
        (rules_.WayOf(use) == kOffSpine ? rules_.backup_off
                                        : rules_.backup_on)[rules_.LinkOf(use)];
  }
  std::erase_if(plan.uses, [&](uint32_t use) {
    return rules_.model.blocks.IsBridge(rules_.LinkOf(use));
  });
  plan.unavailability = down * DownChance(backup);
  found_.push_back(std::move(plan));

  // A real backup is lighter or heavier than this one, and a chord for each
  // case fits better than one for both.
  const Weight lightest = rules_.model.floors[pair_].backup;
  const Weight heaviest =
      most_down < 1 ? std::min(rules_.heaviest_backup, -std::log1p(-most_down))
                    : rules_.heaviest_backup;
  if (lightest < backup && backup < heaviest) {
    least =
        std::min(CheapestPlan(down, price, Chord::Between(lightest, backup)),
                 CheapestPlan(down, price, Chord::Between(backup, heaviest)));
  }
  ceiling_ = std::min(ceiling_, least);
}

double PairSearch::Search(std::span<const double> prices, double ceiling,
                          uint64_t max_steps) {
  prices_ = prices;
  estimates_.Make(pair_, prices, ceiling);
  found_.clear();
  ceiling_ = ceiling;
  floor_ = estimates_.Least(ends_.source, 0);
  hurry_at_ = steps() + max_steps;
  hurry_every_ = max_steps / kHurries;
  hurries_left_ = kHurries;
  Extend(ends_.source, 0, 0);
  return ceiling_;
}

}  // namespace nines
