#include "core/sla/sla.h"

#include <algorithm>
#include <complex>
#include <map>
#include <numbers>

#include "core/inference/inference.h"

namespace nines {
namespace {

using Complex = std::complex<double>;

// Rates within 2% of each other count as their mean.
int ClassOf(double rate) {
  return rate > 0 ? static_cast<int>(std::floor(50 * std::log(rate)))
                  : INT32_MIN;
}

// Sets of failures, by the paths that they take down and their rate of repair.
struct Failures {
  double chance = 0;
  double chance_times_rate = 0;

  double rate() const { return chance_times_rate / chance; }
};
using ByEffect = std::map<std::pair<PathSet, int>, Failures>;

void Add(PathSet paths, double chance, double rate, ByEffect& sets) {
  if (chance < 1e-290) return;
  Failures& failures = sets[{paths, ClassOf(rate)}];
  failures.chance += chance;
  failures.chance_times_rate += chance * rate;
}

// exp(z) - 1, without cancellation near zero.
Complex ExpMinusOne(Complex z) {
  const double half = std::sin(z.imag() / 2);
  return {std::expm1(z.real()) * std::cos(z.imag()) - 2 * half * half,
          std::exp(z.real()) * std::sin(z.imag())};
}

// A falling function at `x`, from its Laplace transform, to about 1e-9 of its
// value at zero. A sharper fall needs more terms.
template <class Transform>
double Invert(Transform transform, double x, int terms) {
  constexpr double kShift = 21;
  constexpr int kAveraged = 16;
  const auto term = [&](int k) {
    const double real =
        transform(Complex(kShift / 2, k * std::numbers::pi) / x).real();
    return k % 2 == 0 ? real : -real;
  };
  double sum = term(0) / 2;
  for (int k = 1; k < terms; ++k) sum += term(k);
  double mean = 0;
  double binomial = std::ldexp(1.0, -kAveraged);
  for (int k = 0; k <= kAveraged; ++k) {
    sum += term(terms + k);
    mean += binomial * sum;
    binomial *= static_cast<double>(kAveraged - k) / (k + 1);
  }
  return std::exp(kShift / 2) / x * mean;
}

}  // namespace

OutageProcess::OutageProcess(
    const Network& network, NodeId source, std::span<const Path> paths,
    const std::function<double(RiskId)>& repair_hours) {
  const Inference inference = *Infer(network, source, paths, {});
  unavailability_ = inference.unavailability;
  PathSet always_down = 0;
  ByEffect singles;
  for (const RiskBelief& risk : inference.risks) {
    if (risk.prior == 1) always_down |= risk.paths;
    if (risk.prior == 0 || risk.prior == 1) continue;
    const double rate = 1 / repair_hours(risk.risk);
    per_hour_ += risk.importance * risk.prior * rate;
    Add(risk.paths, risk.prior, rate, singles);
  }
  if (per_hour_ == 0) return;
  ByEffect sets = {{{always_down, ClassOf(0)}, {1, 0}}};
  // Those that take down most come first, so that few sets are not minimal.
  for (auto single = singles.rbegin(); single != singles.rend(); ++single) {
    const PathSet its_paths = single->first.first;
    for (const auto& [effect, before] : ByEffect(sets)) {
      if ((its_paths & ~effect.first) == 0) continue;
      Add(effect.first | its_paths, before.chance * single->second.chance,
          before.rate() + single->second.rate(), sets);
    }
  }
  Failures all;
  std::erase_if(sets, [&](const auto& set) {
    return set.first.first != FirstPaths(static_cast<int>(paths.size()));
  });
  for (const auto& [effect, cut] : sets) {
    all.chance += cut.chance;
    all.chance_times_rate += cut.chance_times_rate;
  }
  for (const auto& [effect, cut] : sets) {
    kinds_.push_back({cut.chance_times_rate / all.chance_times_rate,
                      cut.rate() / all.rate() * per_hour_ / unavailability_});
  }
}

double OutageProcess::BreachChance(double period_hours, double allowed) const {
  if (allowed >= 1) return 0;
  if (kinds_.empty() || unavailability_ == 1) return unavailability_;
  const double hours = allowed * period_hours;
  // The contract is broken if outages have used `hours` before the rest of the
  // period has been up. So many begin in that time up:
  const double outages =
      per_hour_ / (1 - unavailability_) * (period_hours - hours);
  const double any =
      unavailability_ - (1 - unavailability_) * std::expm1(-outages);
  if (hours < 1e-100) return any;
  const auto transform = [&](Complex s) {
    // One less the transforms of a new outage, and of one under way.
    Complex fresh = 0;
    Complex begun = 0;
    for (const Kind& kind : kinds_) {
      const Complex lack = kind.share * s / (s + kind.repairs_per_hour);
      fresh += lack;
      begun += lack * per_hour_ / kind.repairs_per_hour;
    }
    const Complex none = ExpMinusOne(-outages * fresh);
    return (begun * (1.0 + none) - none) / s;
  };
  const int terms =
      30 + static_cast<int>(3 * std::sqrt(std::min(outages, 1e8)));
  const double chance = Invert(transform, hours, terms);
  // Less than this is the inversion's rounding.
  return chance < 1e-10 * any ? 0 : std::min(chance, any);
}

}  // namespace nines
