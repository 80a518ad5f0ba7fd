#include "core/protection/protection.h"

#include <array>
#include <cassert>
#include <mutex>
#include <utility>

#include "core/model/parallel.h"
#include "core/protection/claims.h"
#include "core/protection/contention.h"
#include "core/protection/worst_contention.h"

namespace nines {
namespace {

// The fixed point has converged when no chance moves by more than this share.
constexpr double kTolerance = 1e-10;
// A derivative may pass through zero, so its change is measured against this
// share of its value too.
constexpr double kSlopeFloor = 1e-3;
constexpr size_t kDemandsAtOnce = 256;

double Change(double from, double to) {
  return from == to ? 0 : std::abs(to - from) / std::max(from, to);
}

double Change(Dual from, Dual to) {
  if (from.slope == to.slope) return 0;
  return std::abs(to.slope - from.slope) /
         (std::max(std::abs(from.slope), std::abs(to.slope)) +
          kSlopeFloor * to.value);
}

// First come, first served: each who asks has the same chance.
double FairLoss(size_t spare, size_t others) {
  return static_cast<double>(others + 1 - spare) /
         static_cast<double>(others + 1);
}

template <class Scalar>
class FixedPoint {
 public:
  using Outcomes = std::array<Scalar, kUnsettled>;

  FixedPoint(const ProtectedNetwork& protection, const Claims& claims,
             const Control& control)
      : protection_(protection),
        claims_(claims),
        control_(control),
        asks_(claims.all.size()),
        next_(claims.all.size(), 1) {
    for (const RiskId risk : protection.network.risks())
      down_.push_back(protection.network.unavailability(risk).value());
    for (const LinkId link : protection.links.ids()) {
      const LinkSystems& systems = protection.links[link];
      down_[Network::Risk(link)] = protection.WorkerDown(link);
      spare_.push_back(
          SystemsUp<Scalar>(systems.standbys, systems.standby_down));
    }
    for (const Claim& claim : claims.all)
      blocked_.push_back(spare_[claim.link][0]);
  }

  // Starts from a solution, with the derivatives by one figure.
  void Vary(const Sensitivity& figure, const std::vector<double>& blocked) {
    blocked_.assign(blocked.begin(), blocked.end());
    const Dual varied(figure.down, 1);
    if (!figure.standby) {
      down_[figure.risk] = varied;
      return;
    }
    const LinkId link = Network::AsLink(figure.risk);
    spare_[link] = SystemsUp(protection_.links[link].standbys, varied);
  }

  // Takes shorter steps whenever the iteration swings instead of settling.
  Convergence Solve(int max_iterations) {
    Convergence state = {.residual = kInfinity};
    double step = 1;
    double older = kInfinity;
    while (state.iterations < max_iterations && !control_.Interrupted()) {
      Ask();
      Contend();
      double residual = 0;
      double turn = 0;
      moves_.resize(next_.size());
      for (size_t i = 0; i < next_.size(); ++i) {
        residual = std::max(residual, Change(blocked_[i], next_[i]));
        const double move = ValueOf(next_[i]) - ValueOf(blocked_[i]);
        turn += move * std::exchange(moves_[i], move);
        blocked_[i] =
            step == 1 ? next_[i] : blocked_[i] * (1 - step) + next_[i] * step;
      }
      const bool swings = turn < 0 || std::is_same_v<Scalar, Dual>;
      if (swings && residual > 0.25 * older && state.iterations > 2)
        step = std::max(0.05, 0.8 * step);
      older = std::exchange(state.residual, residual);
      ++state.iterations;
      state.converged = residual <= kTolerance;
      if (state.converged) break;
      control_.Report({"fixed point", static_cast<uint64_t>(state.iterations)});
    }
    return state;
  }

  Outcomes OutcomesOf(size_t demand) {
    Outcomes outcomes = Evaluate(demand, scratch_);
    Scalar crowded = 0;
    for (const OuterRisk& risk : claims_.demands[demand].risks)
      crowded += (1 - crowded) * down_[risk.risk] * risk.crowded_out;
    Scalar rerouted = 0;
    for (size_t choice = 1; choice < kLost; ++choice)
      rerouted += outcomes[choice];
    if (ValueOf(crowded) == 0 || ValueOf(rerouted) == 0) return outcomes;
    if (ValueOf(crowded) > ValueOf(rerouted)) crowded = rerouted;
    outcomes[kLost] += crowded;
    for (size_t choice = 1; choice < kLost; ++choice)
      outcomes[choice] = outcomes[choice] * (1 - crowded / rerouted);
    return outcomes;
  }

  const std::vector<Scalar>& blocked() const { return blocked_; }

 private:
  struct Scratch {
    std::vector<Scalar> up, down, reach;
  };

  Scalar Blocking(uint32_t at) const {
    const Claim& claim = claims_.all[at];
    return claim.fresh() ? down_[Network::Risk(claim.link)] * blocked_[at]
                         : blocked_[at];
  }

  Outcomes Evaluate(size_t index, Scratch& scratch) const {
    const CompiledDemand& demand = claims_.demands[index];
    scratch.up.clear();
    scratch.down.clear();
    uint32_t claim = demand.claims_begin;
    uint32_t risk = 0;
    for (const CompiledDemand::Group& group : demand.groups) {
      Scalar up = 1;
      Scalar down = 0;
      const auto add = [&](Scalar chance) {
        down += up * chance;
        up = up * (1 - chance);
      };
      while (claim < group.claims_end) add(Blocking(claim++));
      while (risk < group.risks_end) add(down_[demand.risks[risk++].risk]);
      scratch.up.push_back(up);
      scratch.down.push_back(down);
    }
    std::vector<Scalar>& reach = scratch.reach;
    reach.assign(kUnsettled + demand.branches.size(), 0);
    reach[demand.root] = 1;
    for (size_t i = demand.branches.size(); i-- > 0;) {
      const CompiledDemand::Branch& branch = demand.branches[i];
      reach[branch.up] += reach[kUnsettled + i] * scratch.up[branch.group];
      reach[branch.down] += reach[kUnsettled + i] * scratch.down[branch.group];
    }
    Outcomes outcomes;
    std::copy_n(reach.begin(), kUnsettled, outcomes.begin());
    return outcomes;
  }

  // A demand asks for a standby when it would use the link if that were free.
  void Ask(size_t index, Scratch& scratch) {
    const Outcomes outcomes = Evaluate(index, scratch);
    uint32_t at = claims_.demands[index].claims_begin;
    for (const CompiledDemand::Group& group : claims_.demands[index].groups) {
      Scalar carried = 0;
      for (uint32_t choice = 0; choice < kLost; ++choice) {
        if ((group.signature & RouteBit(choice)) != 0)
          carried += outcomes[choice];
      }
      for (; at < group.claims_end; ++at) {
        const Claim& claim = claims_.all[at];
        const Scalar free = 1 - Blocking(at);
        asks_[at] = ValueOf(free) > 0 ? carried / free : Scalar(0);
        if (claim.fresh())
          asks_[at] = asks_[at] * down_[Network::Risk(claim.link)];
      }
    }
  }

  int Threads() const {
    return claims_.all.size() > 20'000 ? control_.threads : 1;
  }

  void Ask() {
    const size_t count = claims_.demands.size();
    ParallelFor(
        count / kDemandsAtOnce + 1, Threads(), [] { return Scratch(); },
        [&](size_t part, Scratch& scratch) {
          const size_t end = std::min(count, (part + 1) * kDemandsAtOnce);
          for (size_t i = part * kDemandsAtOnce; i < end; ++i) Ask(i, scratch);
          return true;
        });
  }

  void Contend() {
    ParallelFor(
        spare_.size(), Threads(), [] { return Contention<Scalar>(); },
        [&](size_t index, Contention<Scalar>& contention) {
          const auto link = static_cast<LinkId>(index);
          const std::span<const uint32_t> rivals = claims_.on_link[link];
          if (spare_[link].size() == 1) return true;
          const size_t first = protection_.priority ? claims_.FreshOn(link) : 0;
          std::vector<Scalar> spare = spare_[link];
          contention.Resolve(rivals.first(first), asks_, spare, FairLoss,
                             next_);
          for (const uint32_t at : rivals.first(first))
            TakeOne(asks_[at], spare);
          contention.Resolve(rivals.subspan(first), asks_, spare, FairLoss,
                             next_);
          return true;
        });
  }

  const ProtectedNetwork& protection_;
  const Claims& claims_;
  const Control& control_;
  // For a link, of each working system.
  IdVector<RiskId, Scalar> down_;
  IdVector<LinkId, std::vector<Scalar>> spare_;
  // By claim: the paper's Q, and its Bp now and next.
  std::vector<Scalar> asks_;
  std::vector<Scalar> blocked_;
  std::vector<Scalar> next_;
  std::vector<double> moves_;
  Scratch scratch_;
};

// The same network with the first `most` routes of each demand, as a list.
ProtectedNetwork WithRoutes(const ProtectedNetwork& protection, size_t most) {
  ProtectedNetwork other = {protection.network, protection.links};
  for (const ProtectedDemand& demand : protection.demands) {
    std::vector<Path> routes;
    for (const RouteChoice& choice : demand.choices) {
      if (routes.size() < most) routes.push_back(choice.links);
    }
    other.demands.push_back({demand.source, demand.target, InOrder(routes)});
  }
  return other;
}

// No routing over a demand's routes beats taking any that is free. False if
// interrupted.
bool AddLowerBounds(const ProtectedNetwork& protection, const Control& control,
                    std::vector<DemandFigures>& figures) {
  const ProtectedNetwork listed = WithRoutes(protection, kMaxChoices);
  const std::optional<Claims> claims = CompileClaims(listed, control);
  if (!claims) return false;
  FixedPoint<double> alone(listed, *claims, control);
  for (size_t i = 0; i < figures.size(); ++i)
    figures[i].bounds.Tighten({alone.OutcomesOf(i)[kLost], 1});
  return true;
}

void AddFirstRouteFigures(const ProtectedNetwork& protection,
                          int max_iterations, const Control& control,
                          std::vector<DemandFigures>& figures) {
  ProtectedNetwork first = WithRoutes(protection, 1);
  const std::optional<Claims> claims = CompileClaims(first, control);
  if (!claims) return;
  FixedPoint<double> spared(first, *claims, control);
  const bool converged = spared.Solve(max_iterations).converged;
  for (size_t i = 0; i < figures.size() && converged; ++i)
    figures[i].link_protection = spared.OutcomesOf(i)[kLost];
  for (LinkSystems& systems : first.links) systems.standbys = 0;
  FixedPoint<double> bare(first, *claims, control);
  for (size_t i = 0; i < figures.size(); ++i)
    figures[i].unprotected = bare.OutcomesOf(i)[kLost];
}

std::vector<Sensitivity> FiguresInUse(const ProtectedNetwork& protection,
                                      const Claims& claims) {
  std::vector<Sensitivity> figures;
  for (const LinkId link : protection.links.ids()) {
    const LinkSystems& systems = protection.links[link];
    if (claims.FreshOn(link) > 0 && !systems.standby_only)
      figures.push_back(
          {Network::Risk(link), false, protection.WorkerDown(link), 0});
    if (!claims.on_link[link].empty() && systems.standbys > 0)
      figures.push_back({Network::Risk(link), true, systems.standby_down, 0});
  }
  IdVector<RiskId, char> seen(protection.network.risk_count());
  for (const CompiledDemand& demand : claims.demands) {
    for (const OuterRisk& outer : demand.risks) {
      if (std::exchange(seen[outer.risk], 1) != 0) continue;
      figures.push_back({outer.risk, false,
                         protection.network.unavailability(outer.risk).value(),
                         0});
    }
  }
  return figures;
}

void Keep(const Sensitivity& found, size_t most,
          std::vector<Sensitivity>& kept) {
  const auto rank = [](const Sensitivity& one) {
    return std::tuple(-std::abs(one.down * one.derivative), one.risk,
                      one.standby);
  };
  if (found.derivative == 0) return;
  kept.insert(std::ranges::upper_bound(kept, rank(found), {}, rank), found);
  if (kept.size() > most) kept.pop_back();
}

// One more fixed point for each figure, in numbers with derivatives.
bool AddSensitivities(const ProtectedNetwork& protection, const Claims& claims,
                      const std::vector<double>& blocked,
                      const ProtectionOptions& options, const Control& control,
                      std::vector<DemandFigures>& demands) {
  const std::vector<Sensitivity> figures = FiguresInUse(protection, claims);
  Control inner = control.Quiet();
  inner.threads = 1;
  std::mutex mutex;
  size_t done = 0;
  ParallelFor(
      figures.size(), control.threads, [] { return 0; },
      [&](size_t index, int) {
        Sensitivity found = figures[index];
        FixedPoint<Dual> varied(protection, claims, inner);
        varied.Vary(found, blocked);
        if (!varied.Solve(options.max_iterations).converged) return false;
        const std::lock_guard lock(mutex);
        for (size_t i = 0; i < demands.size(); ++i) {
          found.derivative = varied.OutcomesOf(i)[kLost].slope;
          Keep(found, options.sensitivities, demands[i].sensitivities);
        }
        control.Report({"sensitivities", ++done, figures.size()});
        return true;
      });
  if (done == figures.size()) return true;
  for (DemandFigures& demand : demands) demand.sensitivities.clear();
  return false;
}

}  // namespace

std::optional<ProtectionResult> SolveProtection(
    const ProtectedNetwork& protection, const ProtectionOptions& options,
    const Control& control) {
  ProtectionResult result;
  std::vector<DemandFigures>& demands = result.demands;
  demands.resize(protection.demands.size());
  std::optional<Claims> claims = CompileClaims(protection, control);
  if (!claims || !AddLowerBounds(protection, control, demands))
    return std::nullopt;
  AddFirstRouteFigures(protection, ProtectionOptions().max_iterations, control,
                       demands);
  const std::vector<double> worst =
      WorstContention(protection, *claims, control);
  for (size_t i = 0; i < demands.size(); ++i) {
    // Tighten would hide an upper bound below the lower one.
    assert(NotAbove(demands[i].bounds.lower, worst[i]));
    demands[i].bounds.Tighten({0, worst[i]});
  }
  AddCrowding(protection, control, *claims);
  if (control.Interrupted()) return std::nullopt;

  FixedPoint<double> point(protection, *claims, control);
  result.convergence = point.Solve(options.max_iterations);
  for (size_t i = 0; i < demands.size() && result.convergence.converged; ++i) {
    const auto outcomes = point.OutcomesOf(i);
    demands[i].unavailability = std::min(1.0, outcomes[kLost]);
    demands[i].carried.assign(
        outcomes.begin(),
        outcomes.begin() + protection.demands[i].choices.size());
  }
  result.sensitivities_whole =
      options.sensitivities == 0 ||
      (result.convergence.converged &&
       AddSensitivities(protection, *claims, point.blocked(), options, control,
                        demands));
  return result;
}

Network AnySystemNetwork(const ProtectedNetwork& protection) {
  NetworkSpec spec = protection.network.spec();
  IdVector<LinkId, double> down;
  for (const LinkSystems& systems : protection.links)
    down.push_back(std::pow(systems.standby_down, systems.standbys));
  for (const ProtectedDemand& demand : protection.demands) {
    if (demand.choices.empty()) continue;
    for (const LinkId link : demand.choices[0].links)
      down[link] *= protection.WorkerDown(link);
  }
  for (const LinkId link : down.ids())
    spec.links[link].unavailability = Unavailability(down[link]);
  return Network(std::move(spec));
}

}  // namespace nines
