#include "core/connectivity/partition_tables.h"

#include <array>
#include <cstring>
#include <map>
#include <utility>

namespace nines {
namespace {

// For each risk of a boundary: 0 if it is down, else its block, numbered from 1
// in order of appearance. An SRLG that is up is a block of its own.
using Labels = std::array<uint8_t, kMaxBoundary + 8>;

// A hash map from labels to probabilities, in flat arrays.
class Table {
 public:
  explicit Table(size_t width = 0) : words_(width / 8 + 1), slots_(4, kFree) {}

  size_t size() const { return chances_.size(); }
  double chance(size_t state) const { return chances_[state]; }
  const uint8_t* labels(size_t state) const {
    return reinterpret_cast<const uint8_t*>(&keys_[state * words_]);
  }
  // With room for the vectors to move as they grow, and for a merge's index.
  size_t bytes() const { return size() * (2 * 8 * words_ + 2 * 8 + 16 + 24); }

  // Labels past the width must be zero.
  void Add(const Labels& labels, double chance) {
    std::array<uint64_t, sizeof(Labels) / 8> key;
    for (size_t i = 0; i < words_; ++i) std::memcpy(&key[i], &labels[8 * i], 8);
    uint32_t& slot = Find(key.data());
    if (slot != kFree) {
      chances_[slot] += chance;
      return;
    }
    slot = static_cast<uint32_t>(size());
    keys_.insert(keys_.end(), key.data(), key.data() + words_);
    chances_.push_back(chance);
    if (2 * size() <= slots_.size()) return;
    slots_.assign(2 * slots_.size(), kFree);
    for (size_t state = 0; state < size(); ++state)
      Find(&keys_[state * words_]) = static_cast<uint32_t>(state);
  }

 private:
  static constexpr uint32_t kFree = UINT32_MAX;

  uint32_t& Find(const uint64_t* key) {
    uint64_t hash = 0;
    for (size_t i = 0; i < words_; ++i) {
      hash = (hash ^ key[i]) * 0x9e3779b97f4a7c15;
      hash ^= hash >> 32;
    }
    for (size_t at = hash * 0x9e3779b97f4a7c15 >> 32;; ++at) {
      uint32_t& slot = slots_[at & (slots_.size() - 1)];
      if (slot == kFree) return slot;
      size_t same = 0;
      while (same < words_ && keys_[slot * words_ + same] == key[same]) ++same;
      if (same == words_) return slot;
    }
  }

  size_t words_;
  std::vector<uint64_t> keys_;
  std::vector<double> chances_;
  std::vector<uint32_t> slots_;
};

// The size of the boundary if the risk is not on it.
size_t Position(const Part& part, RiskId risk) {
  return std::ranges::find(part.boundary, risk) - part.boundary.begin();
}

// How the labels of two parts make those of their merge.
class Joint {
 public:
  Joint(const Part& left, const Part& right, const Part& merged)
      : offset_(left.boundary.size()),
        blocks_(offset_ + right.boundary.size() + 1) {
    for (size_t i = 0; i < left.boundary.size(); ++i) {
      const size_t other = Position(right, left.boundary[i]);
      if (other < right.boundary.size()) common_.push_back({i, other});
    }
    for (const RiskId risk : merged.boundary) {
      const size_t position = Position(left, risk);
      origins_.push_back(position < offset_ ? position
                                            : offset_ + Position(right, risk));
    }
  }

  // The positions, on the left and on the right, of the risks that both have.
  const std::vector<std::array<size_t, 2>>& common() const { return common_; }

  // The two must agree on what is down.
  void Combine(const uint8_t* left, const uint8_t* right,
               Labels& merged) const {
    std::array<uint8_t, 2 * kMaxBoundary + 1> parent;
    std::array<uint8_t, 2 * kMaxBoundary + 1> renamed;
    for (size_t i = 0; i < blocks_; ++i) {
      parent[i] = static_cast<uint8_t>(i);
      renamed[i] = 0;
    }
    const auto find = [&](size_t block) {
      while (parent[block] != block) block = parent[block];
      return static_cast<uint8_t>(block);
    };
    for (const auto& both : common_) {
      if (left[both[0]] != 0)
        parent[find(offset_ + right[both[1]])] = find(left[both[0]]);
    }
    uint8_t count = 0;
    for (size_t i = 0; i < origins_.size(); ++i) {
      const bool on_left = origins_[i] < offset_;
      const uint8_t label =
          on_left ? left[origins_[i]] : right[origins_[i] - offset_];
      uint8_t& name =
          renamed[label == 0 ? 0 : find(on_left ? label : offset_ + label)];
      if (name == 0 && label != 0) name = ++count;
      merged[i] = name;
    }
  }

 private:
  size_t offset_;
  size_t blocks_;
  std::vector<std::array<size_t, 2>> common_;
  std::vector<size_t> origins_;
};

class Merger {
 public:
  Merger(const Network& network, std::span<const Part> plan, NodeId source,
         NodeId target, double threshold, size_t max_bytes,
         const Control& control)
      : network_(network),
        plan_(plan),
        source_(network.Risk(source)),
        target_(network.Risk(target)),
        threshold_(threshold),
        max_bytes_(max_bytes),
        tables_(plan.size()) {
    meter_.Start(control);
  }

  std::optional<Bounds> Run() {
    for (size_t i = 0; i < plan_.size(); ++i) {
      const Part& part = plan_[i];
      tables_[i] = Table(part.boundary.size());
      if (part.link != kNone<LinkId>) {
        FillLink(part, tables_[i]);
      } else {
        if (!Merge(part, tables_[i])) return std::nullopt;
        for (const size_t used : {part.left, part.right})
          bytes_ -= std::exchange(tables_[used], Table()).bytes();
      }
      bytes_ += tables_[i].bytes();
      if (bytes_ > max_bytes_ || !meter_.Spend(tables_[i].size()))
        return std::nullopt;
    }
    double apart = 0;
    for (size_t state = 0; state < tables_.back().size(); ++state)
      apart += tables_.back().chance(state);
    return Bounds{apart, apart + dropped_};
  }

 private:
  // The states of one table that agree on which common risks are down, the
  // likeliest first.
  struct Group {
    std::vector<uint32_t> states;
    std::vector<double> rest;  // The chance of each state and all after it.
    double prior = 1;          // Of that agreement, which both tables count.
  };
  using Downs = std::array<uint64_t, 2>;

  double Chance(RiskId risk, bool down) const {
    const double chance = risk == source_ || risk == target_
                              ? 0
                              : network_.unavailability(risk).value();
    return down ? chance : 1 - chance;
  }

  void FillLink(const Part& part, Table& table) const {
    const LinkSpec& link = network_.link(part.link);
    const bool direct = std::ranges::count(part.boundary, source_) +
                            std::ranges::count(part.boundary, target_) ==
                        2;
    for (size_t downs = 0; downs < size_t{1} << part.boundary.size(); ++downs) {
      Labels labels = {};
      uint8_t blocks = 0;
      double chance = 1;
      for (size_t i = 0; i < part.boundary.size(); ++i) {
        const bool down = (downs >> i & 1) != 0;
        chance *= Chance(part.boundary[i], down);
        if (!down) labels[i] = ++blocks;
      }
      const double apart =
          downs == 0 ? chance * link.unavailability.value() : chance;
      if (apart > 0) table.Add(labels, apart);
      if (downs != 0 || direct) continue;
      // The two ends come first, since nodes are numbered before SRLGs.
      for (size_t i = 1; i < part.boundary.size(); ++i) --labels[i];
      table.Add(labels, chance * (1 - link.unavailability.value()));
    }
  }

  static Downs DownsOf(const Joint& joint, const uint8_t* labels, int side) {
    Downs downs = {};
    for (size_t i = 0; i < joint.common().size(); ++i) {
      if (labels[joint.common()[i][side]] == 0)
        downs[i / 64] |= uint64_t{1} << i % 64;
    }
    return downs;
  }

  std::map<Downs, Group> GroupRight(const Part& part,
                                    const Joint& joint) const {
    const Table& table = tables_[part.right];
    std::map<Downs, Group> groups;
    for (uint32_t state = 0; state < table.size(); ++state)
      groups[DownsOf(joint, table.labels(state), 1)].states.push_back(state);
    for (auto& entry : groups) {
      Group& group = entry.second;
      std::ranges::sort(group.states, {},
                        [&](uint32_t state) { return -table.chance(state); });
      group.rest.resize(group.states.size() + 1);
      for (size_t i = group.states.size(); i-- > 0;)
        group.rest[i] = group.rest[i + 1] + table.chance(group.states[i]);
      for (const auto& both : joint.common()) {
        group.prior *= Chance(plan_[part.right].boundary[both[1]],
                              table.labels(group.states[0])[both[1]] == 0);
      }
    }
    return groups;
  }

  bool Merge(const Part& part, Table& merged) {
    const Table& left = tables_[part.left];
    const Table& right = tables_[part.right];
    const Joint joint(plan_[part.left], plan_[part.right], part);
    const std::map<Downs, Group> groups = GroupRight(part, joint);
    const size_t source = Position(part, source_);
    const size_t target = Position(part, target_);
    const bool has_both = std::max(source, target) < part.boundary.size();
    Labels labels = {};
    for (size_t state = 0; state < left.size(); ++state) {
      const auto found = groups.find(DownsOf(joint, left.labels(state), 0));
      if (found == groups.end()) continue;
      const Group& group = found->second;
      const double factor = left.chance(state) / group.prior;
      size_t taken = 0;
      for (; taken < group.states.size(); ++taken) {
        const double chance = factor * right.chance(group.states[taken]);
        if (chance < threshold_) break;
        joint.Combine(left.labels(state), right.labels(group.states[taken]),
                      labels);
        if (!has_both || labels[source] != labels[target])
          merged.Add(labels, chance);
      }
      dropped_ += factor * group.rest[taken];
      if (!meter_.Spend(1 + taken) || bytes_ + merged.bytes() > max_bytes_)
        return false;
    }
    return true;
  }

  const Network& network_;
  std::span<const Part> plan_;
  RiskId source_;
  RiskId target_;
  double threshold_;
  size_t max_bytes_;
  std::vector<Table> tables_;
  Meter meter_;
  size_t bytes_ = 0;
  double dropped_ = 0;
};

}  // namespace

std::optional<Bounds> MergeTables(const Network& network,
                                  std::span<const Part> plan, NodeId source,
                                  NodeId target, double threshold,
                                  size_t max_bytes, const Control& control) {
  return Merger(network, plan, source, target, threshold, max_bytes, control)
      .Run();
}

}  // namespace nines
