#include "core/routing/exact/price_model.h"

#include <algorithm>
#include <bit>
#include <cassert>

namespace nines {
namespace {

// Polyak's step overshoots, to land well inside the set of proving prices
// rather than creep up to its edge.
constexpr double kOvershoot = 1.5;
// After so many, branching is the quicker way on.
constexpr int kMaxSteps = 40;
// The model must pass the cutoff by this share, so that the real bound still
// reaches it after its margins for rounding.
constexpr double kReachMargin = 1e-11;
// Steps aim further still, or they would only ever approach that mark.
constexpr double kAimMargin = 1e-9;
// About how many steps a contest's `taken` remembers.
constexpr float kTakenMemory = 16;

// A search does not foresee the price of a spread SRLG, and a high one makes it
// try every way round. So it is held to this share of a path's least weight,
// and branching does the rest. A small network has few ways round.
constexpr double kSpreadPriceShare = 0.2;
constexpr size_t kFewNodes = 100;

template <class Visit>
void ForEachBit(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

uint64_t Bit(int index) { return uint64_t{1} << index; }

}  // namespace

void PriceModel::Clear() {
  count_ = 0;
  holders_.Reset(context_.network().risk_count());
}

bool PriceModel::Remember(const Path& path) {
  int slot = 0;
  for (int i = 0; i < count_; ++i) {
    if (known_[i].links == path) {
      known_[i].last_used = ++clock_;
      return false;
    }
    if (known_[i].last_used < known_[slot].last_used) slot = i;
  }
  if (count_ < kCapacity) {
    slot = count_++;
  } else {
    for (const RiskId risk : known_[slot].risks)
      holders_.Write(risk) &= ~Bit(slot);
  }
  Known& known = known_[slot];
  known.links = path;
  known.risks.clear();
  known.weight = 0;
  known.last_used = ++clock_;
  const Network& network = context_.network();
  network.ForEachRisk(context_.query().source, path, [&](RiskId risk) {
    KnownSet& holders = holders_.Write(risk);
    if ((holders & Bit(slot)) != 0) return;
    holders |= Bit(slot);
    known.risks.push_back(risk);
    known.weight += network.weight(risk);
  });
  return true;
}

// Zero where a price would be wrong or useless: the risk is decided, or a path
// search would not pay it.
double PriceModel::Cap(RiskId risk) const {
  if (restrictions_.charged()[risk] != 0 || restrictions_.banned()[risk] != 0) {
    return 0;
  }
  const double cap = context_.rules().Overused(risk, FirstPaths(2))
                         ? kInfinity
                         : plane_.sharing() * context_.network().weight(risk);
  if (!context_.graph().IsSpread(risk)) return cap;
  if (context_.network().weight(risk) == 0) return 0;
  if (context_.network().node_count() <= kFewNodes) return cap;
  return std::min(
      cap, kSpreadPriceShare * std::min(plane_.alpha, plane_.beta) *
               context_.remaining().weight[Index(context_.query().source)]);
}

void PriceModel::AddContest(RiskId risk, double price) {
  // Two prices on one risk could add up to more than its cap.
  assert(contested_[risk] == 0);
  contested_.Write(risk) = 1;
  const double cap = Cap(risk);
  price = std::min(price, cap);
  if (cap == 0) return;
  contests_.push_back(
      {risk, holders_[risk], price < kInfinity ? price : 0, cap, {}});
}

void PriceModel::Load(const Plane& plane, std::span<const RiskPrice> prices) {
  plane_ = plane;
  contests_.clear();
  contested_.Reset(context_.network().risk_count());
  for (const auto& [risk, amount] : prices)
    AddContest(risk, amount * plane.beta);
  Refresh();
}

// What each known path costs as path 0 and as path 1, by its weight alone.
void PriceModel::WeighKnownPaths() {
  constant_ = -plane_.offset;
  for (const int path : {0, 1}) {
    const double scale = path == 0 ? plane_.alpha : plane_.beta;

    for (int i = 0; i < count_; ++i) {
      base_[path][i] = restrictions_.Follows(path, known_[i].links)
                           ? scale * known_[i].weight
                           : kInfinity;
    }
  }
}

// As in a real search, a path pays for a charged spread SRLG even if it
// avoids it, and for sharing whatever is charged to the other path.
void PriceModel::AddCharges() {
  const Network& network = context_.network();
  const SparseMap<RiskId, PathSet>& charged = restrictions_.charged();
  for (const RiskId risk : charged.keys()) {
    const double sharing = plane_.sharing() * network.weight(risk);
    if (context_.graph().IsSpread(risk)) {
      ForEachPath(charged[risk], [&](int path) {
        const double prepaid =
            (path == 0 ? plane_.alpha : plane_.beta) * network.weight(risk);
        ForEachBit(~holders_[risk] &
                       (~uint64_t{0} >> (kCapacity - std::max(1, count_))),
                   [&](int i) { base_[path][i] += prepaid; });
      });
    }
    if (SeveralPaths(charged[risk])) {
      constant_ += sharing;
    } else {
      auto& other = base_[charged[risk] == OnlyPath(0) ? 1 : 0];
      ForEachBit(holders_[risk], [&](int i) { other[i] += sharing; });
    }
  }
}

void PriceModel::Refresh() {
  WeighKnownPaths();
  AddCharges();
  const SparseMap<RiskId, PathSet>& banned = restrictions_.banned();
  for (const RiskId risk : banned.keys()) {
    ForEachPath(banned[risk], [&](int path) {
      ForEachBit(holders_[risk], [&](int i) { base_[path][i] = kInfinity; });
    });
  }
  std::fill_n(priced_.begin(), count_, 0.0);
  std::fill_n(scanned_.begin(), count_, 0);
  for (Contest& contest : contests_) {
    contest.holders = holders_[contest.risk];
    if (contest.price == 0) continue;
    ForEachBit(contest.holders, [&](int i) { priced_[i] += contest.price; });
  }
  context_.meter().Spend(4 + contests_.size() / 4);
}

void PriceModel::Save(std::vector<RiskPrice>& prices) const {
  prices.clear();
  for (const Contest& contest : contests_) {
    if (contest.price == 0) continue;
    prices.push_back({contest.risk, contest.price == contest.cap
                                        ? kInfinity
                                        : contest.price / plane_.beta});
  }
}

double PriceModel::cheapest_cost(int path) const {
  return cheapest_[path] < 0
             ? kInfinity
             : base_[path][cheapest_[path]] + priced_[cheapest_[path]];
}

// False when a path has no known candidate.
bool PriceModel::ChooseCheapest() {
  for (const int path : {0, 1}) {
    double least = kInfinity;
    int cheapest = -1;
    for (int i = 0; i < count_; ++i) {
      const double cost = base_[path][i] + priced_[i];
      cheapest = cost < least ? i : cheapest;
      least = std::min(least, cost);
    }
    cheapest_[path] = cheapest;
    if (cheapest >= 0) known_[cheapest].last_used = ++clock_;
  }
  return cheapest_[0] >= 0 && cheapest_[1] >= 0;
}

void PriceModel::ContestSharedRisks() {
  const auto [first, second] = cheapest_;
  if ((scanned_[first] & Bit(second)) != 0) return;
  scanned_[first] |= Bit(second);
  for (const RiskId risk : known_[first].risks) {
    if ((holders_[risk] & Bit(second)) != 0 && contested_[risk] == 0) {
      AddContest(risk, 0);
    }
  }
}

// Raises the price of what both paths took and lowers that of what neither did,
// in equal shares; what one price has no room for goes to the rest.
bool PriceModel::Step(double rise) {
  if (movable_count_ == 0) return false;
  const std::span<const Movable> movable(movable_.data(), movable_count_);
  double share = rise / static_cast<double>(movable.size());
  for (size_t before = movable.size();;) {
    double taken = 0;
    size_t roomy = 0;
    for (const Movable& one : movable) {
      taken += std::min(one.room, share);
      roomy += one.room > share ? 1 : 0;
    }
    if (roomy >= before || roomy == 0) break;
    share += std::max(0.0, rise - taken) / static_cast<double>(roomy);
    before = roomy;
  }
  // Contests that follow each other on a path mostly have the same holders.
  KnownSet holders = 0;
  double change = 0;
  const auto pass_on = [&] {
    ForEachBit(holders, [&](int i) { priced_[i] += change; });
  };
  for (const Movable& one : movable) {
    Contest& contest = *one.contest;
    if (contest.holders != holders) {
      pass_on();
      holders = contest.holders;
      change = 0;
    }
    const double moved =
        contest.price + ((holders & Bit(cheapest_[0])) != 0 ? share : -share);
    const double price = std::min(std::max(moved, 0.0), contest.cap);
    assert(price < kInfinity);
    change += price - contest.price;
    contest.price = price;
  }
  pass_on();
  return true;
}

PriceModel::Fit PriceModel::FitPrices(Weight cutoff) {
  value_ = 0;
  for (int step = 0; step < kMaxSteps; ++step) {
    if (!ChooseCheapest()) return Fit::kReached;
    ContestSharedRisks();
    context_.meter().Spend(2 + contests_.size() / 8);
    double value = constant_ + cheapest_cost(0) + cheapest_cost(1);
    double unused_room = 0;
    movable_.resize(std::max(movable_.size(), contests_.size()));
    size_t movable = 0;
    for (Contest& contest : contests_) {
      const uint64_t first = contest.holders >> cheapest_[0] & 1;
      const uint64_t second = contest.holders >> cheapest_[1] & 1;
      contest.taken[0] +=
          (static_cast<float>(first) - contest.taken[0]) / kTakenMemory;
      contest.taken[1] +=
          (static_cast<float>(second) - contest.taken[1]) / kTakenMemory;
      value -= contest.price;
      const std::array rooms = {contest.price, 0.0,
                                contest.cap - contest.price};
      const double room = rooms[first + second];
      unused_room += room;
      movable_[movable] = {&contest, room};
      movable += room > 0 ? 1 : 0;
    }
    movable_count_ = movable;
    value_ = value;
    if (value >= cutoff * (1 + kReachMargin)) return Fit::kReached;
    if (value + unused_room < cutoff) return Fit::kUndercut;
    if (!Step(kOvershoot * (cutoff * (1 + kAimMargin) - value)))
      return Fit::kReached;
  }
  return Fit::kFailed;
}

RiskId PriceModel::MostContested() const {
  RiskId contested = kNone<RiskId>;
  double highest = 0;
  for (const Contest& contest : contests_) {
    const auto [first, second] = contest.taken;
    const double score =
        contest.price * first * (1 - first) * second * (1 - second);
    if (score > highest) {
      highest = score;
      contested = contest.risk;
    }
  }
  return contested;
}

}  // namespace nines
