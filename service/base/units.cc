#include "service/base/units.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_split.h"
#include "core/model/probability.h"
#include "service/base/names.h"
#include "service/base/rates.h"

namespace nines {
namespace {

struct NamedUnit {
  Quantity quantity;
  // In lower case, without accents.
  const char* spellings;
  double factor;
};

using enum Quantity;

constexpr std::array kNamedUnits = std::to_array<NamedUnit>({
    {kProbability, "% pct percent percentage porcentaje prozent pourcent",
     0.01},
    {kProbability, "fraction pu p.u. 0-1 0..1 -", 1},
    {kProbability, "ppm", 1e-6},
    {kDegrees,
     "° deg degrees dd dms wgs84 grados graus degres grad gradi °n °e", 1},
    {kKilometres,
     "km kms kilometres kilometers kilometer kilometros quilometros chilometri",
     1},
    {kKilometres, "m metres meters metre meter metros metri", 0.001},
    {kKilometres, "mi mile miles millas milhas meilen miglia", 1.609344},
    {kKilometres, "ft foot feet pies pes pieds fuss piedi", 0.0003048},
    {kKilometres, "kft", 0.3048},
    {kHours,
     "h hr hrs hour hours horas heures stunden std ore hh:mm h:mm hh:mm:ss "
     "h:mm:ss",
     1},
    {kHours, "min mins minute minutes minutos minuten minuti mm:ss", 1.0 / 60},
    {kHours, "s sec secs second seconds segundos secondes sekunden secondi",
     1.0 / 3600},
    {kHours, "d day days dias jours tage giorni", 24},
    {kHours, "y yr yrs year years anos ans annees jahre anni", kHoursPerYear},
    {kHours, "fit", 1e9},
    {kMilliseconds, "ms msec milliseconds", 1},
    {kMilliseconds, "us μs usec microseconds", 0.001},
    {kMilliseconds, "ns", 1e-6},
    {kMilliseconds, "s sec seconds", 1000},
});

}  // namespace

std::optional<double> UnitFactor(Quantity quantity, std::string_view unit) {
  using Factors = absl::flat_hash_map<std::pair<Quantity, std::string>, double>;
  static const Factors& factors = *new Factors([] {
    Factors made;
    for (const NamedUnit& named : kNamedUnits) {
      for (const absl::string_view word : absl::StrSplit(named.spellings, ' '))
        made[{named.quantity, std::string(word)}] = named.factor;
    }
    return made;
  }());
  if (unit.empty()) return 1;
  const auto found = factors.find(std::pair(quantity, PlainName(unit)));
  if (found == factors.end()) return std::nullopt;
  return found->second;
}

bool IsUnitOf(Quantity quantity, std::string_view unit) {
  if (quantity == kRate) return FindRateUnit(unit).has_value();
  return !unit.empty() && UnitFactor(quantity, unit).has_value();
}

bool IsUnit(std::string_view unit) {
  return std::ranges::any_of(
      std::array{kProbability, kDegrees, kKilometres, kHours, kMilliseconds,
                 kRate},
      [&](Quantity quantity) { return IsUnitOf(quantity, unit); });
}

const char* OwnUnit(Quantity quantity) {
  switch (quantity) {
    case kDegrees:
      return "°";
    case kKilometres:
      return "km";
    case kHours:
      return "h";
    case kMilliseconds:
      return "ms";
    case kText:
    case kNumber:
    case kProbability:
    case kRate:
    case kTime:
      break;
  }
  return "";
}

}  // namespace nines
