#include "service/formats/failure_figures.h"

#include <cmath>

#include "service/base/percent.h"
#include "service/base/status.h"

namespace nines {
namespace {

struct GivenFigure {
  const char* field;
  double unavailability;
  // How far rounding may have moved it.
  double slack;
};

// Half of its last digit, or for a round one such as 1, of its fourth decimal.
double Rounding(double probability) {
  double digit = 1e-4;
  while (digit > 1e-15 &&
         std::abs(std::remainder(probability, digit)) > 1e-3 * digit)
    digit /= 10;
  return digit / 2;
}

}  // namespace

absl::Status KeepOneFigure(const Table& table,
                           google::protobuf::Message& element,
                           size_t& redundant) {
  if (int{table.Has("mtbf_hours")} + int{table.Has("unavailability")} +
          int{table.Has("availability")} <
      2)
    return absl::OkStatus();
  const auto& reflection = *element.GetReflection();
  const auto field = [&](const char* name) {
    return element.GetDescriptor()->FindFieldByName(name);
  };
  const auto has = [&](const char* name) {
    return reflection.HasField(element, field(name));
  };
  const auto value = [&](const char* name) {
    return reflection.GetDouble(element, field(name));
  };
  // The most exact first.
  std::vector<GivenFigure> figures;
  if (has("mtbf_hours") && has("mttr_hours"))
    figures.push_back(
        {"mtbf_hours",
         value("mttr_hours") / (value("mtbf_hours") + value("mttr_hours")), 0});
  if (has("unavailability"))
    figures.push_back({"unavailability", value("unavailability"),
                       0.03 * value("unavailability")});
  if (has("availability"))
    figures.push_back({"availability", 1 - value("availability"),
                       Rounding(value("availability"))});
  if (has("mtbf_hours") && !has("mttr_hours") && !figures.empty())
    return table.Fault(
        "mtbf_hours",
        "it has no MTTR to go with it; --column mtbf_hours= leaves it out");
  for (size_t i = 1; i < figures.size(); ++i) {
    const GivenFigure& kept = figures[0];
    if (std::abs(figures[i].unavailability - kept.unavailability) >
        figures[i].slack + 0.02 * kept.unavailability)
      return table.Fault(
          figures[i].field,
          absl::StrCat("it gives ", Percent(figures[i].unavailability),
                       ", but ", Quote(table.HeaderOf(kept.field)), " gives ",
                       Percent(kept.unavailability),
                       "; give only one, or leave one out with --column ",
                       figures[i].field, "= or --column ", kept.field, "="));
    reflection.ClearField(&element, field(figures[i].field));
  }
  redundant += figures.size() > 1 ? 1 : 0;
  return absl::OkStatus();
}

void WarnOfRedundantFigures(size_t redundant, Notes& notes) {
  notes.Warn("kept the MTBF, or else the unavailability, of", redundant,
             "element", " with several figures that agree");
}

}  // namespace nines
