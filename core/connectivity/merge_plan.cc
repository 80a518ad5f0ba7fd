#include "core/connectivity/merge_plan.h"

#include <algorithm>
#include <queue>
#include <random>

namespace nines {
namespace {

// A link's own table lists every state of its boundary.
constexpr size_t kMaxLinkBoundary = 14;

class Planner {
 public:
  Planner(const Network& network, std::span<const LinkId> links, NodeId source,
          NodeId target, Meter& meter)
      : source_(network.Risk(source)),
        target_(network.Risk(target)),
        parts_of_(network.risk_count()),
        meter_(meter) {
    for (const LinkId link : links) {
      Part part = {link};
      network.ForEachOuterRisk(link, [&](RiskId risk) {
        if (network.kind(risk) == RiskKind::kNode || network.weight(risk) > 0)
          part.boundary.push_back(risk);
      });
      std::ranges::sort(part.boundary);
      failed_ = failed_ || part.boundary.size() > kMaxLinkBoundary;
      Add(std::move(part), 2);
    }
  }

  void Sweep(const Network& network, std::span<const NodeId> order) {
    for (const NodeId node : order) {
      if (!Terminal(network.Risk(node)) || node == order[0])
        Eliminate(network.Risk(node), false);
    }
    Finish();
  }

  // Least resulting boundary first, with noise.
  void Greedy(uint64_t seed) {
    std::mt19937_64 random(seed);
    const double growth = 0.25 * static_cast<double>(seed / 2 % 3);
    IdVector<RiskId, double> scores(parts_of_.size());
    std::priority_queue<std::pair<double, RiskId>> queue;
    std::vector<RiskId> joined;
    const auto push = [&](RiskId risk) {
      if (Terminal(risk) || parts_of_[risk].size() < 2) return;
      joined.clear();
      size_t widest = 0;
      for (const size_t part : parts_of_[risk]) {
        joined.insert(joined.end(), parts_[part].boundary.begin(),
                      parts_[part].boundary.end());
        widest = std::max(widest, parts_[part].boundary.size());
      }
      meter_.Spend(joined.size());
      std::ranges::sort(joined);
      const auto width = static_cast<double>(
          std::unique(joined.begin(), joined.end()) - joined.begin());
      scores[risk] = growth * static_cast<double>(widest) - width -
                     static_cast<double>(random() % 1000) / 1000;
      queue.emplace(scores[risk], risk);
    };
    for (const RiskId risk : parts_of_.ids()) push(risk);
    while (!queue.empty() && !failed_) {
      const auto [score, risk] = queue.top();
      queue.pop();
      if (score != scores[risk] || parts_of_[risk].size() < 2) continue;
      Eliminate(risk, seed % 2 == 0);
      for (const RiskId neighbour : parts_.back().boundary) push(neighbour);
    }
    Finish();
  }

  // About the number of pairs of states that the merges would try.
  double cost() const { return failed_ ? kInfinity : cost_; }
  std::vector<Part> TakeParts() { return std::move(parts_); }

 private:
  bool Terminal(RiskId risk) const {
    return risk == source_ || risk == target_;
  }

  void Add(Part part, double states) {
    for (const RiskId risk : part.boundary)
      parts_of_[risk].push_back(parts_.size());
    states_.push_back(states);
    parts_.push_back(std::move(part));
  }

  void Merge(size_t left, size_t right) {
    Part part = {kNone<LinkId>, left, right};
    std::ranges::set_union(parts_[left].boundary, parts_[right].boundary,
                           std::back_inserter(part.boundary));
    for (const RiskId risk : part.boundary) {
      meter_.Spend(parts_of_[risk].size());
      std::erase_if(parts_of_[risk], [&](size_t other) {
        return other == left || other == right;
      });
    }
    std::erase_if(part.boundary, [&](RiskId risk) {
      return !Terminal(risk) && parts_of_[risk].empty();
    });
    failed_ =
        failed_ || part.boundary.size() > kMaxBoundary || meter_.interrupted();
    const double pairs = states_[left] * states_[right];
    cost_ += pairs;
    const double states = std::min(pairs, std::pow(3.0, part.boundary.size()));
    Add(std::move(part), states);
  }

  // Merges the parts around a risk: the smallest into the largest, or into the
  // next smallest.
  void Eliminate(RiskId risk, bool small_together) {
    while (parts_of_[risk].size() > 1 && !failed_) {
      std::vector<size_t>& parts = parts_of_[risk];
      std::ranges::sort(parts, {}, [&](size_t part) {
        return std::pair(states_[part], part);
      });
      Merge(small_together ? parts[1] : parts.back(), parts[0]);
    }
  }

  void Finish() {
    Eliminate(source_, true);
    Eliminate(target_, true);
  }

  RiskId source_;
  RiskId target_;
  IdVector<RiskId, std::vector<size_t>> parts_of_;
  Meter& meter_;
  std::vector<Part> parts_;
  std::vector<double> states_;
  double cost_ = 0;
  bool failed_ = false;
};

}  // namespace

std::optional<std::vector<Part>> PlanMerges(const Network& network,
                                            std::span<const LinkId> links,
                                            std::span<const NodeId> sweep,
                                            NodeId target,
                                            const Control& control) {
  Meter meter;
  meter.Start(control);
  std::optional<std::vector<Part>> best;
  double least = kInfinity;
  const size_t tries = std::clamp<size_t>(100'000 / links.size(), 2, 100);
  // Planning is worth no more than a part of the merges' own time.
  for (size_t i = 0;
       i < tries && least > 50.0 * static_cast<double>(i * links.size()) &&
       !control.Interrupted();
       ++i) {
    Planner planner(network, links, sweep[0], target, meter);
    if (i == 0) {
      planner.Sweep(network, sweep);
    } else {
      planner.Greedy(i);
    }
    if (planner.cost() >= least) continue;
    least = planner.cost();
    best = planner.TakeParts();
  }
  return best;
}

}  // namespace nines
