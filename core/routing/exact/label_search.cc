#include "core/routing/exact/label_search.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace nines {
namespace {

// About 100 MB.
constexpr size_t kMaxLabels = 1'000'000;
// Beyond so many, paths are listed depth first.
constexpr size_t kListedLabelsPerNode = 4;
// Of the limit on the weight, from one such listing to the next.
constexpr double kFirstGrowth = 0.05;

bool Contains(const std::vector<SrlgId>& srlgs, SrlgId srlg) {
  return std::ranges::find(srlgs, srlg) != srlgs.end();
}

}  // namespace

FoundPath LabelSearch::Find(const PathTerms& terms, Path& path) {
  const Network& network = context_.network();
  const RemainingTables& remaining = context_.remaining();
  terms_ = terms;
  terms_.min_delay_ms = 0;
  terms_.max_delay_ms = std::min(
      terms.max_delay_ms, WithRounding(context_.query().limits.delay_ms));
  measured_ = terms.cheapest || terms_.max_delay_ms < kInfinity ||
              !remaining.hops.empty() || !remaining.length_km.empty();
  listing_ = false;
  std::ranges::transform(context_.graph().bit_risks(), bit_price_.begin(),
                         [&](RiskId risk) { return context_.Price(risk); });
  node_bit_.Reset(network.node_count());
  FoundPath found = Run(path);
  while (found.status == FoundPath::kFound && TrackRepeatedNodes(path)) {
    found = Run(path);
  }
  if (found.status != FoundPath::kFound || terms.min_delay_ms <= 0 ||
      Measure(network, path).delay_ms >= terms.min_delay_ms) {
    return found;
  }
  terms_.min_delay_ms = terms.min_delay_ms;
  measured_ = listing_ = true;
  return Run(path);
}

// Returns whether the search must run again.
bool LabelSearch::TrackRepeatedNodes(const Path& path) {
  const Network& network = context_.network();
  visits_.Reset(network.node_count());
  NodeId node = context_.query().source;
  bool repeats = false;
  for (const LinkId link : path) {
    node = network.Opposite(link, node);
    if (++visits_.Write(node) != 2) continue;
    repeats = true;
    const size_t bit = node_bit_.keys().size();
    if (bit < kLabelBits) {
      node_bit_.Write(node) = uint64_t{1} << bit;
    } else {
      listing_ = true;
    }
  }
  return repeats;
}

inline uint32_t LabelSearch::StateOf(const Label& label) const {
  return label.stage * static_cast<uint32_t>(context_.network().node_count()) +
         Index(label.node);
}

void LabelSearch::Begin() {
  labels_.clear();
  heap_.clear();
  settled_.Reset(context_.remaining().weight.size());
  const NodeId source = context_.query().source;
  ordered_ = listing_ || !terms_.prefix.empty() || !node_bit_.keys().empty() ||
             !context_.query().via.empty();
  Push({.weight = context_.Price(context_.network().Risk(source)) +
                  PriceOfBits(terms_.prepaid_srlgs),
        .paid_srlgs = terms_.prepaid_srlgs,
        .node = source});
}

void LabelSearch::Trace(uint32_t label, Path& path) const {
  path.clear();
  for (; label != 0; label = labels_[label].parent)
    path.push_back(labels_[label].link);
  std::ranges::reverse(path);
}

inline void LabelSearch::Expand(uint32_t id) {
  // Label i is the prefix's first i links, since each has one successor.
  const bool on_prefix = id < terms_.prefix.size();
  const Label label = labels_[id];
  for (const Arc& arc : context_.network().arcs(label.node)) {
    if (!on_prefix || arc.link == terms_.prefix[id]) Extend(id, label, arc);
  }
}

FoundPath LabelSearch::Run(Path& path) {
  Meter& meter = context_.meter();
  const size_t most_listed =
      kListedLabelsPerNode * context_.network().node_count();
  depth_first_ = false;
  Begin();
  while (!heap_.empty()) {
    std::pop_heap(heap_.begin(), heap_.end());
    const Entry entry = heap_.back();
    const uint32_t id = entry.label;
    heap_.pop_back();
    if (Dominated(labels_[id])) continue;
    if (context_.rules().IsDestination(labels_[id].node)) {
      Trace(id, path);
      return {FoundPath::kFound, labels_[id].weight};
    }
    meter.Spend(3);
    if (listing_ && !terms_.cheapest &&
        labels_.size() > std::min(most_listed, kMaxLabels))
      return Deepen(entry.key, path);
    if (labels_.size() > kMaxLabels) context_.NoteOutOfMemory();
    if (meter.exhausted() || labels_.size() > kMaxLabels)
      return {FoundPath::kStopped};
    uint32_t& last = settled_.Write(StateOf(labels_[id]));
    labels_[id].next_here = last - 1;
    last = id + 1;
    Expand(id);
  }
  return {FoundPath::kNoPath};
}

FoundPath LabelSearch::Deepen(Weight least, Path& path) {
  const Weight limit = terms_.max_weight;
  depth_first_ = true;
  uint64_t last_round_work = 0;
  for (double growth = kFirstGrowth;;) {
    const uint64_t before = context_.meter().work();
    const Weight tried = terms_.max_weight =
        std::min(limit, least * (1 + growth));
    least_too_heavy_ = kInfinity;
    const FoundPath found = Dive(path);
    if (found.status != FoundPath::kNoPath || tried == limit ||
        least_too_heavy_ == kInfinity) {
      terms_.max_weight = limit;
      return found;
    }
    // A round should cost several times the last, or the repeats add up.
    const uint64_t work = context_.meter().work() - before;
    if (work < 3 * last_round_work) growth *= 2;
    last_round_work = work;
    least = std::max(tried, least_too_heavy_);
  }
}

// The lightest path within `max_weight`, which falls as paths are found.
FoundPath LabelSearch::Dive(Path& path) {
  Meter& meter = context_.meter();
  FoundPath best = {FoundPath::kNoPath};
  Begin();
  if (!heap_.empty()) heap_[0].labels_then = 1;
  while (!heap_.empty()) {
    const Entry entry = heap_.back();
    heap_.pop_back();
    if (entry.key > terms_.max_weight) continue;
    labels_.resize(entry.labels_then);
    if (context_.rules().IsDestination(labels_[entry.label].node)) {
      Trace(entry.label, path);
      best = {FoundPath::kFound, labels_[entry.label].weight};
      terms_.max_weight = std::nextafter(best.weight, -1.0);
      continue;
    }
    meter.Spend(2);
    if (meter.exhausted()) return {FoundPath::kStopped};
    const ptrdiff_t older = std::ssize(heap_);
    Expand(entry.label);
    // The lightest last, so that it is next.
    std::sort(heap_.begin() + older, heap_.end());
    for (Entry& child : std::span(heap_).subspan(older))
      child.labels_then = static_cast<uint32_t>(labels_.size());
  }
  return best;
}

inline void LabelSearch::Push(const Label& label) {
  const RemainingTables& remaining = context_.remaining();
  const uint32_t state = StateOf(label);
  const Weight weight = label.weight + remaining.weight[state];
  if (weight == kInfinity) return;
  if (weight > terms_.max_weight) {
    if (depth_first_ && WithinLimits(label))
      least_too_heavy_ = std::min(least_too_heavy_, weight);
    return;
  }
  if (Dominated(label) || (measured_ && !WithinLimits(label))) return;
  const double key = terms_.cheapest
                         ? label.measures.Cost(context_.query().objective) +
                               remaining.cost[state]
                         : weight;
  heap_.push_back({key, static_cast<uint32_t>(labels_.size())});
  if (!depth_first_) std::push_heap(heap_.begin(), heap_.end());
  labels_.push_back(label);
}

inline Weight LabelSearch::PriceOfBits(uint64_t bits) const {
  Weight price = 0;
  for (; bits != 0; bits &= bits - 1)
    price += bit_price_[std::countr_zero(bits)];
  return price;
}

inline void LabelSearch::Extend(uint32_t from, const Label& label,
                                const Arc& arc) {
  const Network& network = context_.network();
  // Turning back at a via node must stay open: the label may have displaced one
  // whose best way on is that link.
  if (arc.link == label.link && labels_[label.parent].stage == label.stage)
    return;
  const LinkSrlgs& srlgs = context_.graph().srlgs(arc.link);
  Label next = {.weight = label.weight + arc.weight +
                          context_.surcharge(Network::Risk(arc.link)) +
                          context_.surcharge(network.Risk(arc.head)) +
                          PriceOfBits(srlgs.bits & ~label.paid_srlgs),
                .paid_srlgs = label.paid_srlgs | srlgs.bits,
                .node = arc.head,
                .link = arc.link,
                .stage = label.stage,
                .parent = from};
  if (arc.head == context_.query().source || (ordered_ && !Advance(from, next)))
    return;
  if (srlgs.others) PayOtherSrlgs(label, next);
  if (measured_) next.measures = label.measures.Plus(network.link(arc.link));
  Push(next);
}

// Whether a path may enter the next label's node, given the nodes behind it.
bool LabelSearch::Advance(uint32_t from, Label& next) const {
  const std::vector<NodeId>& via = context_.query().via;
  if ((labels_[from].visited & node_bit_[next.node]) != 0) return false;
  next.visited = labels_[from].visited | node_bit_[next.node];
  // No path returns to its prefix.
  const auto prefix_end =
      std::min(from, static_cast<uint32_t>(terms_.prefix.size()));
  if (Passed(listing_ ? from : prefix_end, next.node)) return false;
  const auto position = std::ranges::find(via, next.node) - via.begin();
  if (position < std::ssize(via)) return position == next.stage++;
  return next.stage == via.size() || !context_.rules().IsDestination(next.node);
}

void LabelSearch::PayOtherSrlgs(const Label& from, Label& next) const {
  const Network& network = context_.network();
  for (const SrlgId srlg : network.link(next.link).srlgs) {
    const SrlgTracking& tracking = context_.graph().tracking(srlg);
    if (tracking.bit != 0) continue;
    const Weight price = context_.Price(network.Risk(srlg));
    bool paid = false;
    if (tracking.hub == next.node) {
      next.credit += price;
    } else if (tracking.hub == from.node) {
      paid = from.credit > 0 && Contains(network.link(from.link).srlgs, srlg);
    } else {
      paid = price < kInfinity;  // Not tracked: free unless banned.
    }
    if (!paid) next.weight += price;
  }
}

bool LabelSearch::WithinLimits(const Label& label) const {
  const RemainingTables& remaining = context_.remaining();
  const PathLimits& limits = context_.query().limits;
  const PathMeasures& used = label.measures;
  const auto least = [state =
                          StateOf(label)](const std::vector<double>& table) {
    return table.empty() ? 0 : table[state];
  };
  if (context_.rules().IsDestination(label.node) &&
      used.delay_ms < terms_.min_delay_ms) {
    return false;
  }
  // Sums in another order round differently, so only a whole path is held to
  // its limit to the last bit.
  constexpr double kShrink = 1 - kRounding;
  return used.hops + least(remaining.hops) <= limits.hops &&
         used.length_km + kShrink * least(remaining.length_km) <=
             WithRounding(limits.length_km) &&
         used.delay_ms + kShrink * least(remaining.delay_ms) <=
             terms_.max_delay_ms;
}

inline bool LabelSearch::Dominates(const Label& a, const Label& b) const {
  if ((a.visited & ~b.visited) != 0) return false;
  if (measured_) {
    const RouteQuery& query = context_.query();
    const PathMeasures& x = a.measures;
    const PathMeasures& y = b.measures;
    if ((query.limits.hops < kInfinity && x.hops > y.hops) ||
        (query.limits.length_km < kInfinity && x.length_km > y.length_km) ||
        (terms_.max_delay_ms < kInfinity && x.delay_ms > y.delay_ms) ||
        (terms_.cheapest &&
         x.Cost(query.objective) > y.Cost(query.objective))) {
      return false;
    }
    if (terms_.cheapest && terms_.max_weight == kInfinity) return true;
  }
  return a.weight + (a.link == b.link ? 0 : b.credit) +
             PriceOfBits(b.paid_srlgs & ~a.paid_srlgs) <=
         b.weight;
}

inline bool LabelSearch::Dominated(const Label& label) const {
  if (listing_) return false;
  uint64_t compared = 0;
  uint32_t id = settled_[StateOf(label)] - 1;
  for (; id != kNoLabel && !Dominates(labels_[id], label);
       id = labels_[id].next_here) {
    ++compared;
  }
  if (compared >= 4) context_.meter().Spend(compared / 4);
  return id != kNoLabel;
}

bool LabelSearch::Passed(uint32_t label, NodeId node) const {
  uint64_t steps = 0;
  for (; label != kNoLabel && labels_[label].node != node;
       label = labels_[label].parent) {
    ++steps;
  }
  context_.meter().Spend(steps / 16);
  return label != kNoLabel;
}

}  // namespace nines
