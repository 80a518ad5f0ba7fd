#include "service/base/rates.h"

#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace nines {
namespace {

constexpr double kVc12InVc4 = 63;
constexpr double kStm1Mbps = 155.52;

std::string Squeezed(std::string_view name) {
  std::string key(name);
  absl::AsciiStrToLower(&key);
  std::erase_if(key, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  return key;
}

std::map<std::string, RateUnit> RateUnits() {
  std::map<std::string, RateUnit> units;
  const auto add = [&](const std::string& names, RateUnit unit) {
    for (const absl::string_view name : absl::StrSplit(names, ' '))
      units.emplace(name, unit);
  };
  add("vc12 e1 e1s", {1, true, "VC-12"});
  add("vc3 stm0", {21, true, "VC-3"});
  add("vc4", {kVc12InVc4, true, "VC-4"});
  for (const int n : {1, 4, 16, 64, 256})
    add(absl::StrCat("stm", n, " vc4", n, "c oc", 3 * n),
        {n * kVc12InVc4, true, "VC-4"});
  add("bit/s bps", {1e-6, false, "Mbit/s"});
  add("kbit/s kbps kb/s kbit kbits", {1e-3, false, "kbit/s"});
  add("mbit/s mbps mb/s mbit mbits mb m", {1, false, "Mbit/s"});
  add("gbit/s gbps gb/s gbit gbits gb g ge gbe", {1e3, false, "Gbit/s"});
  add("tbit/s tbps tb/s tbit tbits", {1e6, false, "Gbit/s"});
  return units;
}

}  // namespace

std::optional<RateUnit> FindRateUnit(std::string_view name) {
  static const auto& units = *new auto(RateUnits());
  const auto found = units.find(Squeezed(name));
  if (found == units.end()) return std::nullopt;
  return found->second;
}

bool SameRateName(std::string_view a, std::string_view b) {
  return a == b || Squeezed(a) == Squeezed(b);
}

double ConvertRate(double amount, const RateUnit& from, const RateUnit& to) {
  constexpr double kSlotMbps = kStm1Mbps / kVc12InVc4;
  const double scale = from.sdh == to.sdh ? 1
                       : from.sdh         ? kSlotMbps
                                          : 1 / kSlotMbps;
  return amount * from.size * scale / to.size;
}

}  // namespace nines
