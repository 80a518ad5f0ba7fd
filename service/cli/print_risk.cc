#include "service/cli/print_risk.h"

#include <iostream>

#include "absl/strings/str_format.h"
#include "service/base/status.h"
#include "service/cli/print.h"

namespace nines {
namespace {

std::string Short(double number) {
  return number >= 1000 && number < 1e7 ? absl::StrFormat("%.0f", number)
                                        : absl::StrFormat("%.3g", number);
}
std::string Hours(double hours) { return Duration(hours * 3600); }
std::string Share(double share) { return Short(100 * share) + "%"; }

std::string WithInterval(const v1::Estimate& estimate,
                         std::string (*write)(double)) {
  return absl::StrCat(write(estimate.mean()), " (", write(estimate.low()),
                      " to ", write(estimate.high()), ")");
}

// Leaves out the columns that are empty below the header.
void PrintFilled(TextRows rows) {
  for (size_t column = rows[0].size(); column-- > 0;) {
    if (std::any_of(rows.begin() + 1, rows.end(),
                    [&](const auto& row) { return !row[column].empty(); }))
      continue;
    for (auto& row : rows)
      row.erase(row.begin() + static_cast<ptrdiff_t>(column));
  }
  PrintTable(rows);
}

void PrintOutageLengths(const v1::SimulatedDemand& demand) {
  double all = 0;
  for (const v1::OutageClass& outages : demand.outages())
    all += static_cast<double>(outages.count());
  if (all == 0) return;
  TextRows rows = {{"Length", "Outages", "Share"}};
  for (const v1::OutageClass& outages : demand.outages()) {
    if (outages.count() == 0) continue;
    rows.push_back({outages.has_max_hours()
                        ? "up to " + Hours(outages.max_hours())
                        : "longer",
                    absl::StrCat(outages.count()),
                    Share(static_cast<double>(outages.count()) / all)});
  }
  PrintSection(
      "Outages, the longest of " + Hours(demand.longest_outage_hours()), rows,
      rows.size() - 1);
}

}  // namespace

void PrintProtection(const v1::Protection& protection) {
  TextRows rows = {{"Demand", "Ends", "Availability", "Unavailability",
                    "At least", "At most", "Link protection", "Unprotected",
                    "Connectedness"}};
  for (const v1::DemandProtection& demand : protection.demands()) {
    const bool known = demand.has_unavailability();
    rows.push_back({demand.id(), demand.source() + " - " + demand.destination(),
                    known ? Percent(demand.unavailability()) : "",
                    known ? Scientific(demand.unavailability()) : "",
                    Scientific(demand.bounds().lower()),
                    Scientific(demand.bounds().upper()),
                    demand.has_link_protection_unavailability()
                        ? Scientific(demand.link_protection_unavailability())
                        : "",
                    Scientific(demand.unprotected_unavailability()),
                    demand.has_connectedness()
                        ? Scientific(demand.connectedness().lower())
                        : ""});
  }
  PrintFilled(rows);
  std::cout << "\nThe fixed point, an approximation, "
            << (protection.converged() ? "converged" : "did not converge")
            << " in " << Count(protection.iterations(), "iteration")
            << " (residual " << Scientific(protection.residual()) << ").\n";
  rows = {{"Demand", "System", "Its unavailability", "Derivative"}};
  for (const v1::DemandProtection& demand : protection.demands()) {
    for (const v1::Sensitivity& one : demand.sensitivities()) {
      const bool link = one.element().kind() == v1::ELEMENT_KIND_LINK;
      rows.push_back({demand.id(),
                      ElementName(one.element()) + (one.standby() ? ", standby"
                                                    : link        ? ", working"
                                                                  : ""),
                      Scientific(one.unavailability()),
                      Scientific(one.derivative())});
    }
  }
  if (rows.size() == 1) return;
  std::cout << "\nSensitivities\n";
  PrintTable(rows, 2);
}

void PrintSimulation(const v1::Simulation& simulation) {
  TextRows rows = {{"Route", "Unavailability", "Outages a year", "Mean length",
                    "Months missed", "Years missed"}};
  for (const v1::SimulatedDemand& demand : simulation.demands()) {
    rows.push_back(
        {demand.id(), WithInterval(demand.unavailability(), Scientific),
         demand.has_outages_per_year()
             ? WithInterval(demand.outages_per_year(), Short)
             : "",
         demand.has_mean_outage_hours() ? Hours(demand.mean_outage_hours())
                                        : "",
         demand.has_month_breach() ? WithInterval(demand.month_breach(), Share)
                                   : "",
         demand.has_year_breach() ? WithInterval(demand.year_breach(), Share)
                                  : ""});
  }
  if (simulation.demands_size() > 1) {
    PrintFilled(rows);
  } else {
    TextRows turned;
    for (size_t i = 0; i < rows[0].size(); ++i) {
      if (!rows[1][i].empty()) turned.push_back({rows[0][i], rows[1][i]});
    }
    PrintTable(turned);
    PrintOutageLengths(simulation.demands(0));
  }
  std::cout << "\n95% intervals, from "
            << (simulation.samples() > 0
                    ? Count(simulation.samples(), "sampled state")
                    : Count(simulation.events(), "event") + " in " +
                          Short(simulation.years()) + " years")
            << ".\n";
}

void PrintSlaRisks(const v1::AssessSlaResponse& response) {
  TextRows rows = {{"Route", "Promised", "On average", "Outages a year",
                    "A month allows", "Misses it", "A year allows",
                    "Misses it"}};
  for (const v1::SlaRisk& risk : response.routes()) {
    rows.push_back(
        {risk.id(),
         absl::StrFormat("%.14g%%", 100 - 100 * risk.max_unavailability()),
         Percent(risk.unavailability()), Short(risk.outages_per_year()),
         Duration(60 * risk.month().allowed_minutes()),
         Share(risk.month().breach_probability()),
         Duration(60 * risk.year().allowed_minutes()),
         Share(risk.year().breach_probability())});
  }
  PrintFilled(rows);
}

void PrintEstimates(const v1::EstimateFiguresResponse& response) {
  std::vector<const v1::ElementEstimate*> elements(
      response.elements().pointer_begin(), response.elements().pointer_end());
  const auto never =
      std::ranges::count(elements, 0, &v1::ElementEstimate::down_hours);
  std::cout << Count(response.ticket_count(), "ticket") << " in "
            << Count(response.outage_count(), "outage") << "; " << never
            << " of " << Count(elements.size(), "element")
            << " never failed.\n";
  std::ranges::stable_sort(elements, {}, [](const auto* element) {
    return -element->unavailability().mean();
  });
  TextRows rows = {{"Element", "Failures", "MTBF (h)", "MTTR (h)",
                    "Unavailability (95% interval)"}};
  for (const v1::ElementEstimate* element : elements) {
    rows.push_back({ElementName(element->element()),
                    absl::StrCat(element->failures()),
                    Short(element->mtbf_hours().mean()),
                    Short(element->mttr_hours().mean()),
                    WithInterval(element->unavailability(), Scientific)});
  }
  PrintSection("The least available", rows, elements.size());
  rows = {{"Estimator", "Failures a year", "Unavailability"}};
  for (const v1::EstimatorScore& score : response.scores()) {
    rows.push_back({score.estimator() == v1::ESTIMATOR_RAW   ? "raw ratios"
                    : score.estimator() == v1::ESTIMATOR_SVR ? "svr"
                                                             : "pooled",
                    Short(score.failure_rate_error()),
                    Scientific(score.unavailability_error())});
  }
  PrintSection("Cross-validated error (root mean square)", rows,
               response.scores_size());
}

}  // namespace nines
