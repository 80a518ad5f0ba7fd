#include "core/routing/exact/branch_and_bound.h"

#include <algorithm>
#include <bit>
#include <cassert>

#include "core/model/bounds.h"

namespace nines {
namespace {

// Subproblems between two reports of progress.
constexpr uint32_t kReportInterval = 256;
// Past this, a search settles for the tolerance that is promised.
constexpr uint64_t kPolishWork = 2'000'000;
// A shared SRLG is settled before pricing if it weighs this much of the gap.
constexpr double kSpreadShare = 0.1;
// A path's weight less its charges may be all rounding error. Taking off this
// share of the weight, some fifty roundings, errs towards a lower bound.
constexpr double kOwnWeightMargin = 1e-14;
// Widens a weight limit, which comes from a quotient of differences. A limit
// too wide costs only time; one too narrow would lose routes.
constexpr double kWeightLimitMargin = 1e-9;
// A flow's second use of a risk costs (1 - odds) / odds times the first. These
// keep that finite, and no less than the first, as the flow requires.
constexpr double kLeastOdds = 1e-9;
constexpr double kMostOdds = 0.5;
// A guess, for when no path was found to take the odds from.
constexpr double kGuessedOdds = 0.01;
// A flow's price at this share of the cost of sharing is that cost, rounded.
constexpr double kFullPriceShare = 0.999;

template <class T>
size_t Bytes(const std::vector<T>& items) {
  return items.size() * sizeof(T);
}

}  // namespace

double BranchAndBound::Cutoff() const {
  return cheapest() ? incumbent_.Better(incumbent_.cost())
                    : incumbent_.cutoff();
}

size_t BranchAndBound::TreeBytes() const {
  return log_.bytes() + Bytes(queue_) + Bytes(links_) + Bytes(choices_) +
         Bytes(pairs_) + Bytes(prices_) + Bytes(witnesses_);
}

void BranchAndBound::Push(Subproblem node) {
  node.order = pushed_++;
  queue_.push_back(node);
  std::push_heap(queue_.begin(), queue_.end());
}

void BranchAndBound::ClearTree(int path_count) {
  count_ = path_count;
  priced_ = path_count == 2 && context_.query().fixed.empty() && !cheapest();
  pushed_ = 0;
  log_.Clear();
  brancher_.SetPriorities({}, 1);
  queue_.clear();
  links_.clear();
  choices_.clear();
  pairs_.clear();
  prices_.clear();
  witnesses_.clear();
}

void BranchAndBound::Report(double bound) {
  const Meter& meter = context_.meter();
  Progress progress = {"searching", meter.work(), meter.work() + meter.left()};
  progress.bound = cheapest() ? bound : DownChance(bound);
  if (!incumbent_.empty()) {
    progress.best =
        cheapest() ? incumbent_.cost() : DownChance(incumbent_.weight());
  }
  meter.control().Report(progress);
}

double BranchAndBound::Run(int path_count) {
  const Meter& meter = context_.meter();
  ClearTree(path_count);
  Subproblem node;
  const Step opened = OpenRoot(node);
  if (opened == Step::kStopped) return std::min(node.bound, Cutoff());
  if (opened == Step::kGoOn) Push(node);
  // The least bound of the subproblems whose path search was too large.
  double abandoned = kInfinity;
  for (uint32_t expanded = 1; !queue_.empty(); ++expanded) {
    const double bound = std::min(abandoned, queue_.front().bound);
    if (queue_.front().bound >= Cutoff()) break;
    if (TreeBytes() > kMaxTreeBytes) context_.NoteOutOfMemory();
    if (meter.exhausted() || TreeBytes() > kMaxTreeBytes ||
        (meter.work() > kPolishWork && incumbent_.Suffices(bound))) {
      return std::min(bound, Cutoff());
    }
    if (expanded % kReportInterval == 0) Report(bound);
    std::pop_heap(queue_.begin(), queue_.end());
    node = queue_.back();
    queue_.pop_back();
    if (Expand(node) == Step::kStopped) {
      abandoned = std::min(abandoned, node.bound);
    }
    // No route found since undercuts what a stop would have claimed.
    assert(
        std::ssize(incumbent_.paths()) != count_ ||
        NotAbove(bound, cheapest() ? incumbent_.cost() : incumbent_.weight()));
  }
  return std::min(abandoned, Cutoff());
}

// Charges every path with what all paths must use: the ends, the via nodes, and
// the bridges and cut nodes on the path in hand.
uint32_t BranchAndBound::RootDecisions(uint32_t decisions) {
  const Network& network = context_.network();
  const RouteQuery& query = context_.query();
  const auto charge = [&](RiskId risk) {
    decisions = log_.Append(
        decisions, {Decision::kCharge, restrictions_.new_paths(), risk});
  };
  charge(network.Risk(query.source));
  for (const NodeId node : query.via) charge(network.Risk(node));
  if (query.destinations.size() > 1) return decisions;
  charge(network.Risk(query.destinations[0]));
  const Blocks& blocks = context_.graph().blocks();
  const Path& path = paths_[count_ - 1];
  NodeId node = query.source;
  for (size_t i = 0; i < path.size(); ++i) {
    if (i > 0 && blocks.block[path[i]] != blocks.block[path[i - 1]]) {
      charge(network.Risk(node));
    }
    if (blocks.IsBridge(path[i]))
      network.ForEachRisk(node, {&path[i], 1}, charge);
    node = network.Opposite(path[i], node);
  }
  return decisions;
}

// Charges the fixed paths, and keeps the new ones' delays near theirs.
void BranchAndBound::DecideFixedPaths(Subproblem& root) {
  const Network& network = context_.network();
  const RouteQuery& query = context_.query();
  const int fixed = context_.rules().fixed_count();
  const PathSet new_paths = FirstPaths(count_) & ~FirstPaths(fixed);
  const auto decide = [&](const Decision& decision) {
    root.decisions = log_.Append(root.decisions, decision);
  };
  for (int i = 0; i < fixed; ++i) {
    paths_[i] = query.fixed[i];
    least_[i] = 0;
    network.ForEachRisk(query.source, paths_[i], [&](RiskId risk) {
      decide({Decision::kCharge, OnlyPath(i), risk});
    });
    const double spread = query.max_delay_difference_ms;
    if (spread == kInfinity) continue;
    const double delay_ms = Measure(network, paths_[i]).delay_ms;
    decide({Decision::kMinDelay,
            new_paths,
            {},
            delay_ms * (1 - 2 * kRounding) - spread});
    decide(
        {Decision::kMaxDelay, new_paths, {}, WithRounding(delay_ms + spread)});
  }
}

// One search serves every new path, and every number of paths.
BranchAndBound::Step BranchAndBound::FindRootPath(const Subproblem& root) {
  restrictions_.Load(log_, root.decisions, count_);
  if (lightest_.status == FoundPath::kStopped) {
    context_.ClearSurcharges();
    lightest_ = finder_.Find(
        restrictions_.terms(context_.rules().fixed_count()), lightest_path_);
  }
  paths_[count_ - 1] = lightest_path_;
  if (lightest_.status == FoundPath::kNoPath) return Step::kClosed;
  if (lightest_.status == FoundPath::kStopped) {
    if (!context_.meter().interrupted()) {
      builder_.OfferFlow(count_, kGuessedOdds, restrictions_.charged());
    }
    return Step::kStopped;
  }
  if (count_ == 1 && !cheapest()) {
    incumbent_.Offer({&lightest_path_, 1});
    if (lightest_.weight >= Cutoff()) return Step::kClosed;
  }
  return Step::kGoOn;
}

// Every new path of the root starts as the lightest one.
void BranchAndBound::ChooseRootPaths() {
  links_ = lightest_path_;
  choices_.assign(
      count_, {{0, static_cast<uint32_t>(links_.size())}, lightest_.weight});
  ForEachPath(restrictions_.new_paths(),
              [&](int path) { least_[path] = lightest_.weight; });
}

// The chance that the lightest path is down by a risk that the new paths need
// not all share. Reads the groups that IndependentBound has left.
double BranchAndBound::OwnOdds() const {
  const PathSet new_paths = restrictions_.new_paths();
  Weight own = lightest_.weight;
  for (const PathSet set : groups_.sets()) {
    if ((set & new_paths) == new_paths) own -= groups_.weight(set);
  }
  return std::clamp(DownChance(own), kLeastOdds, kMostOdds);
}

// Gives the search routes to beat, the quickest to find first.
BranchAndBound::Step BranchAndBound::OfferFirstRoutes(Weight bound,
                                                      double odds) {
  const std::vector<Path>& fixed = context_.query().fixed;
  if (incumbent_.empty()) {
    paths_[fixed.size()] = lightest_path_;
    incumbent_.Offer({paths_.data(), fixed.size() + 1});
  }
  if (bound >= Cutoff()) return Step::kClosed;
  if (!builder_.OfferFlow(count_, odds, restrictions_.charged())) {
    return context_.meter().interrupted() ? Step::kStopped : Step::kClosed;
  }
  if (bound >= Cutoff()) return Step::kClosed;
  // The flow knows nothing of SRLGs, limits or fixed paths. Pricing soon mends
  // a pair, once there is one.
  if (!priced_ || std::ssize(incumbent_.paths()) < count_) {
    const bool grow =
        !incumbent_.empty() && std::ssize(incumbent_.paths()) <= count_;
    builder_.OfferImproved(grow ? incumbent_.paths() : fixed, count_);
  }
  return Step::kGoOn;
}

// The root's prices are the duals of the flow.
void BranchAndBound::StartPricing(Subproblem& root, double odds) {
  pair_.prices.assign(builder_.flow_prices().begin(),
                      builder_.flow_prices().end());
  for (auto& [risk, amount] : pair_.prices) {
    // What the flow chose to share stays shared at other slopes. A second use
    // cost it (1 - 2 odds) / odds times the weight more than the first.
    const bool shared = amount * odds >= kFullPriceShare * (1 - 2 * odds) *
                                             context_.network().weight(risk);
    if (shared && !context_.rules().Overused(risk, restrictions_.new_paths()))
      amount = kInfinity;
  }
  root.pair = SavePair({}, false);
  pricing_.Start();
}

BranchAndBound::Step BranchAndBound::OpenRoot(Subproblem& root) {
  DecideFixedPaths(root);
  if (count_ <= context_.rules().fixed_count()) {
    incumbent_.Offer(context_.query().fixed);
    return Step::kClosed;
  }
  Step step = FindRootPath(root);
  if (step != Step::kGoOn) return step;
  root.decisions = RootDecisions(root.decisions);
  if (!restrictions_.Load(log_, root.decisions, count_)) return Step::kClosed;
  ChooseRootPaths();
  const Weight bound = IndependentBound();
  if (cheapest()) return Step::kGoOn;
  root.bound = bound;
  if (count_ == 1) return Step::kGoOn;

  const double odds = OwnOdds();
  step = OfferFirstRoutes(bound, odds);
  if (step != Step::kGoOn) return step;
  brancher_.SetPriorities(builder_.flow_prices(), 1 / odds);
  if (priced_) StartPricing(root, odds);
  return Step::kGoOn;
}

// The route's weight if its paths, at their least weights, shared only what has
// been charged to them. `changed_path`, if any, weighs `its_weight` instead.
Weight BranchAndBound::IndependentBound(int changed_path, Weight its_weight) {
  groups_.Clear();
  const SparseMap<RiskId, PathSet>& charged = restrictions_.charged();
  for (const RiskId risk : charged.keys()) {
    groups_.Add(charged[risk], context_.network().weight(risk));
  }
  std::array<Weight, kMaxPaths> own = least_;
  if (changed_path >= 0) own[changed_path] = its_weight;
  for (const PathSet set : groups_.sets()) {
    ForEachPath(set, [&](int path) { own[path] -= groups_.weight(set); });
  }
  ForEachPath(restrictions_.new_paths(), [&](int path) {
    groups_.Add(OnlyPath(path), own[path] - kOwnWeightMargin * least_[path]);
  });
  context_.meter().Spend(groups_.sets().size() << count_ >> 4);
  return groups_.Fold(FirstPaths(count_));
}

// For assertions: false if `paths` are a route of the loaded subproblem that
// weighs less than `bound`.
bool BranchAndBound::BoundHolds(Weight bound, std::span<const Path> paths) {
  if (std::ssize(paths) != count_) return true;
  const Weight weight =
      evaluator_.Evaluate(context_.network(), context_.query().source, paths);
  return NotAbove(bound, weight) ||
         !restrictions_.Contains(paths, evaluator_.users());
}

// The most that a path may weigh, in a path search's terms, for the route to
// beat the cutoff. The bound, as an unavailability, is affine in the chance
// that the path's own risk is down, so its values at 0 and 1 give the limit.
Weight BranchAndBound::WeightLimit(int path) {
  const Weight limit = restrictions_.terms(path).max_weight;
  if (incumbent_.cutoff() == kInfinity) return limit;
  const double allowed = DownChance(incumbent_.cutoff()) * (1 + kRounding);
  const double at_worst = DownChance(IndependentBound(path, kDownWeight));
  if (at_worst <= allowed) return limit;
  const double at_best = DownChance(IndependentBound(path, 0));
  if (at_best >= allowed) return -1;
  const Weight charged =
      groups_.Total(path) - restrictions_.untracked_weight(path);
  const Unavailability own((allowed - at_best) / (at_worst - at_best));
  return std::min(limit, (charged + own.weight()) * (1 + kWeightLimitMargin));
}

// Brings the paths in hand up to date, and takes the independent bound.
BranchAndBound::Step BranchAndBound::FindLightest(Subproblem& node) {
  const auto update = [&](int path, Weight weight) {
    least_[path] = std::max(weight, restrictions_.min_weight(path)) +
                   restrictions_.untracked_weight(path);
  };
  std::array<Choice, kMaxPaths> choices;
  ForEachPath(restrictions_.new_paths(), [&](int path) {
    choices[path] = choices_[node.choices + path];
    const auto& [links, weight] = choices[path];
    paths_[path].assign(links_.begin() + links.begin,
                        links_.begin() + links.begin + links.size);
    update(path, weight);
  });
  for (PathSet stale = node.stale; stale != 0; stale &= stale - 1) {
    const int path = std::countr_zero(stale);
    PathTerms terms = restrictions_.terms(path);
    if (!finder_.IsPlain(terms)) terms.max_weight = WeightLimit(path);
    restrictions_.ApplyBans(path);
    const FoundPath found = finder_.Find(terms, paths_[path]);
    if (found.status == FoundPath::kNoPath) return Step::kClosed;
    if (found.status == FoundPath::kStopped) return Step::kStopped;
    // A child only takes paths away.
    assert(NotAbove(choices[path].weight, found.weight));
    choices[path].weight = found.weight;
    update(path, found.weight);
  }
  const Weight bound = IndependentBound();
  // The parent's bound, which the node has inherited, can be higher only if it
  // came from prices. A search for the cheapest also decides on weights, which
  // BoundHolds cannot see.
  assert(cheapest() || priced_ || NotAbove(node.bound, bound));
  assert(cheapest() || BoundHolds(bound, incumbent_.paths()));
  assert(cheapest() ||
         BoundHolds(bound, {paths_.data(), static_cast<size_t>(count_)}));
  if (bound >= incumbent_.cutoff()) return Step::kClosed;
  if (!cheapest()) node.bound = std::max(node.bound, bound);
  if (node.stale == 0) return Step::kGoOn;
  ForEachPath(node.stale, [&](int path) {
    choices[path].links = {static_cast<uint32_t>(links_.size()),
                           static_cast<uint32_t>(paths_[path].size())};
    links_.insert(links_.end(), paths_[path].begin(), paths_[path].end());
  });
  node.choices = static_cast<uint32_t>(choices_.size());
  choices_.insert(choices_.end(), choices.begin(), choices.begin() + count_);
  node.stale = 0;
  return Step::kGoOn;
}

// Replaces each path in hand by the cheapest that leaves the target in reach.
BranchAndBound::Step BranchAndBound::FindCheapest(Subproblem& node) {
  for (int path = context_.rules().fixed_count(); path < count_; ++path) {
    PathTerms terms = restrictions_.terms(path);
    terms.max_weight = WeightLimit(path);
    terms.cheapest = true;
    restrictions_.ApplyBans(path);
    const FoundPath found = finder_.Find(terms, paths_[path]);
    if (found.status == FoundPath::kNoPath) return Step::kClosed;
    if (found.status == FoundPath::kStopped) return Step::kStopped;
    cheapest_weight_[path] = found.weight;
  }
  const double cost =
      context_.rules().CostOf({paths_.data(), static_cast<size_t>(count_)});
  assert(NotAbove(node.bound, cost));
  node.bound = std::max(node.bound, cost);
  return Step::kGoOn;
}

uint32_t BranchAndBound::SavePair(const PairBox& box, bool with_witnesses) {
  const auto save = [](const auto& items, auto& store) {
    const Range range = {static_cast<uint32_t>(store.size()),
                         static_cast<uint32_t>(items.size())};
    store.insert(store.end(), items.begin(), items.end());
    return range;
  };
  pairs_.push_back(
      {box, save(pair_.prices, prices_),
       with_witnesses ? save(pair_.witnesses, witnesses_) : Range{}});
  return static_cast<uint32_t>(pairs_.size() - 1);
}

// Takes the bound from prices. A node whose box is split counts as closed: its
// halves are in the queue.
BranchAndBound::Step BranchAndBound::PricePair(Subproblem& node) {
  const auto load = [](Range range, const auto& store, auto& items) {
    items.assign(store.begin() + range.begin,
                 store.begin() + range.begin + range.size);
  };
  pair_.box = pairs_[node.pair].box;
  if (!pair_.box.ordered && restrictions_.Twins(0) == FirstPaths(2)) {
    // Swapping the paths must map the box onto itself.
    assert(pair_.box.x_min == pair_.box.y_min &&
           pair_.box.x_max == pair_.box.y_max);
    pair_.box.ordered = true;
    brancher_.Start(node.decisions, false);
  }
  load(pairs_[node.pair].prices, prices_, pair_.prices);
  load(pairs_[node.pair].witnesses, witnesses_, pair_.witnesses);
  const PricingVerdict verdict = pricing_.Tighten(least_[0], least_[1], pair_);
  if (verdict.kind == PricingVerdict::kClosed) return Step::kClosed;
  node.bound = std::max(node.bound, verdict.bound);
  if (verdict.kind == PricingVerdict::kSplit) {
    for (const PairBox& half : {verdict.halves.second, verdict.halves.first}) {
      node.pair = SavePair(half, true);
      Push(node);
    }
    return Step::kClosed;
  }
  node.pair = SavePair(pair_.box, false);
  if (verdict.kind == PricingVerdict::kContested) {
    brancher_.OnRisk(verdict.risk, FirstPaths(2));
  }
  return Step::kGoOn;
}

// Branches on whatever keeps the evaluated paths from being the answer here.
// `accepted` says that the incumbent is now at least as good as they are.
void BranchAndBound::Divide(bool accepted) {
  const std::span<const Path> paths(paths_.data(), count_);
  if (brancher_.OnConflict(evaluator_.users())) return;
  if (cheapest()) {
    for (int path = context_.rules().fixed_count(); path < count_; ++path) {
      const Weight below = cheapest_weight_[path] * (1 - kRounding);
      if (below + restrictions_.untracked_weight(path) > least_[path]) {
        brancher_.OnWeight(path, below);
        return;
      }
    }
  }
  if (!accepted) brancher_.OnNextLink(paths);
}

BranchAndBound::Step BranchAndBound::Expand(Subproblem& node) {
  if (!restrictions_.Load(log_, node.decisions, count_)) return Step::kClosed;
  Step step = FindLightest(node);
  if (step == Step::kGoOn && cheapest()) step = FindCheapest(node);
  if (step != Step::kGoOn) return step;
  brancher_.Start(node.decisions, !priced_ || !pairs_[node.pair].box.ordered);
  const std::span<const Path> paths(paths_.data(), count_);
  if (!brancher_.OnDelayDifference(paths)) {
    const Weight weight =
        evaluator_.Evaluate(context_.network(), context_.query().source, paths);
    context_.meter().Spend(evaluator_.users().keys().size() / 4);
    if (cheapest() || weight < incumbent_.weight()) incumbent_.Offer(paths);
    if (node.bound >= Cutoff()) return Step::kClosed;
    if (priced_ &&
        !brancher_.OnSpreadSrlg(evaluator_.users(),
                                kSpreadShare * (Cutoff() - node.bound)) &&
        PricePair(node) == Step::kClosed) {
      return Step::kClosed;
    }
    if (brancher_.branches().empty()) {
      Divide(!cheapest() && weight >= incumbent_.weight());
      // A subproblem ends undivided only if its paths attain its bound.
      assert(cheapest() || !brancher_.branches().empty() ||
             NotAbove(weight, node.bound));
    }
  }
  for (const Branch& branch : brancher_.branches()) {
    node.decisions = branch.decisions;
    node.stale = branch.stale;
    Push(node);
  }
  return Step::kGoOn;
}

}  // namespace nines
