#include "service/cli/print.h"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "core/model/probability.h"
#include "service/base/status.h"

namespace nines {
namespace {

size_t Width(const std::string& text) {
  return std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
}

// An end by its label, where the route has one for it.
std::string SiteName(const v1::Route& route, const std::string& id) {
  for (const v1::Path& path : route.paths()) {
    const auto position =
        std::ranges::find(path.nodes(), id) - path.nodes().begin();
    if (position < path.node_labels_size())
      return path.node_labels(static_cast<int>(position));
  }
  const std::string& label =
      id == route.source() ? route.source_label() : route.destination_label();
  return label.empty() ? id : label;
}

std::string AllSites(const v1::Route& route) {
  return absl::StrJoin(
      route.paths(), " | ",
      [](std::string* out, const v1::Path& path) { *out += Sites(path); });
}

std::string Proof(const v1::Route& route) {
  if (route.cost_bound() > 0 || route.proven_cheapest()) {
    return route.proven_cheapest()
               ? absl::StrFormat("proven cheapest, at %g", route.cost())
               : absl::StrFormat(
                     "not proven cheapest: costs %g, and none costs less than "
                     "%g",
                     route.cost(), route.cost_bound());
  }
  if (route.proven_optimal()) {
    return route.proven_fewest_paths()
               ? "proven best, with the fewest paths that reach the target"
               : "proven best";
  }
  if (route.unavailability_bound() == 0) return "not proven best";
  return "not proven best; no route is below " +
         Scientific(route.unavailability_bound());
}

void PrintRisks(const v1::Route& route) {
  if (route.limiting_risks().empty()) return;
  std::cout << "\nRisks that cost most, with the downtime a year that a "
               "perfect one would save:\n";
  TextRows rows;
  for (const v1::RouteRisk& risk : route.limiting_risks()) {
    std::vector<int> paths;
    for (const int path : risk.paths()) paths.push_back(path + 1);
    rows.push_back(
        {ElementName(risk.element()),
         (paths.size() == 1 ? "path " : "paths ") + absl::StrJoin(paths, ", "),
         Downtime(risk.saving())});
  }
  PrintTable(rows, 2);
}

}  // namespace

std::string Duration(double seconds) {
  if (seconds >= 2 * 86400)
    return absl::StrFormat("%.3g days", seconds / 86400);
  if (seconds >= 2 * 3600) return absl::StrFormat("%.3g hours", seconds / 3600);
  if (seconds >= 120) return absl::StrFormat("%.3g minutes", seconds / 60);
  if (seconds >= 0.1 || seconds == 0) return absl::StrFormat("%.3g s", seconds);
  if (seconds >= 0.9995e-3) return absl::StrFormat("%.3g ms", seconds * 1e3);
  return absl::StrFormat("%.3g µs", seconds * 1e6);
}

std::string Downtime(double unavailability) {
  return Duration(unavailability * kHoursPerYear * 3600);
}

std::string Time(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S UTC",
                          absl::FromUnixSeconds(time.seconds()),
                          absl::UTCTimeZone());
}

std::string Figure(double unavailability) {
  return Percent(unavailability) + " (unavailability " +
         Scientific(unavailability) + ")";
}

std::string Range(const v1::Bounds& bounds) {
  if (bounds.exact()) return Scientific(bounds.upper()) + ", exact";
  return absl::StrFormat("%.6e to %.6e, proved bounds", bounds.lower(),
                         bounds.upper());
}

std::string Availability(const v1::Bounds& bounds) {
  return (bounds.exact() ? "" : "at least ") + Percent(bounds.upper());
}

std::string FigureWithDowntime(double unavailability) {
  return absl::StrCat(Scientific(unavailability), " (", Percent(unavailability),
                      ", ", Downtime(unavailability), " a year)");
}

std::string Short(double number) {
  return number >= 1000 && number < 1e7 ? absl::StrFormat("%.0f", number)
                                        : absl::StrFormat("%.3g", number);
}

std::string Share(double share) { return Short(100 * share) + "%"; }

std::string WithInterval(const v1::Estimate& estimate,
                         std::string (*write)(double)) {
  return absl::StrCat(write(estimate.mean()), " (", write(estimate.low()),
                      " to ", write(estimate.high()), ")");
}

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

std::string Sites(const v1::Path& path) {
  return absl::StrJoin(
      path.node_labels().empty() ? path.nodes() : path.node_labels(), " - ");
}

std::string OutcomeWord(const v1::Route& route) {
  if (route.outcome() == v1::OUTCOME_MET) return "met";
  if (route.outcome() == v1::OUTCOME_INFEASIBLE) return "infeasible";
  if (route.outcome() == v1::OUTCOME_IMPAIRED) return "impaired";
  return route.has_error() ? "refused" : "undecided";
}

void PrintTable(const TextRows& rows, int indent) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i + 1 < row.size(); ++i) {
      widths[i] = std::max(widths[i], Width(Printable(row[i])));
    }
  }
  for (const auto& row : rows) {
    std::string line(indent, ' ');
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string cell = Printable(row[i]);
      line += cell;
      if (i + 1 < row.size()) line.append(widths[i] + 2 - Width(cell), ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    std::cout << line << "\n";
  }
}

void PrintSection(const std::string& title, TextRows rows, size_t whole) {
  constexpr size_t kMostRows = 12;
  std::cout << "\n" << title << "\n";
  if (rows.size() > kMostRows + 1) rows.resize(kMostRows + 1);
  PrintTable(rows, 2);
  if (whole >= rows.size())
    std::cout << "  and " << whole + 1 - rows.size() << " more; see --json\n";
}

std::vector<std::string> RouteTableHeader() {
  return {"source",          "destination", "outcome", "availability",
          "downtime a year", "proven",      "paths"};
}

std::vector<std::string> RouteTableRow(const v1::Route& route) {
  const std::string outcome =
      OutcomeWord(route) + (route.stale() ? " (STALE)" : "");
  if (route.paths().empty()) {
    return {route.source(),
            route.destination(),
            outcome,
            "",
            "",
            "",
            route.shortfall().message()};
  }
  return {
      SiteName(route, route.source()),
      SiteName(route, route.destination()),
      outcome,
      Percent(route.unavailability()),
      Downtime(route.unavailability()),
      route.proven_optimal() || route.proven_cheapest() ? "yes" : "no",
      AllSites(route) +
          (route.unavoidable_risks().empty()
               ? ""
               : "; unavoidable: " + ElementNames(route.unavoidable_risks()))};
}

void PrintInfo(const v1::TopologyInfo& info) {
  std::cout << Printable(info.name()) << " is at revision " << info.revision()
            << ", with " << Count(info.node_count(), "node") << " and "
            << Count(info.link_count(), "link") << "\n";
}

std::string ElementNames(
    const google::protobuf::RepeatedPtrField<v1::Element>& elements) {
  std::vector<std::string> names;
  for (const v1::Element& element : elements)
    names.push_back(ElementName(element));
  return Listed(names);
}

void PrintRoute(const v1::Route& route, bool asked, bool with_proof) {
  std::cout << Printable(SiteName(route, route.source())) << " to "
            << Printable(SiteName(route, route.destination()));
  if (asked) std::cout << ": " << OutcomeWord(route);
  std::cout << "\n";
  if (route.stale()) {
    std::cout << "STALE: from revision " << route.revision()
              << ", last known to be the newest "
              << Duration(route.stale_seconds()) << " ago.\n";
  }
  if (route.has_shortfall()) {
    std::cout << "Why: " << Printable(route.shortfall().message()) << ".\n";

    if (!route.paths().empty()) {
      if (with_proof) std::cout << "The best route found:\n";
    } else if (!route.shortfall().elements().empty()) {
      std::cout << "Concerned: "
                << Printable(ElementNames(route.shortfall().elements()))
                << "\n";
    }
  }
  if (route.paths().empty()) return;
  TextRows rows = {{}};
  int number = 0;
  for (const v1::Path& path : route.paths()) {
    rows.push_back({absl::StrCat("Path ", ++number), Sites(path)});
    if (!path.causes().empty()) {
      rows.push_back({"", (path.state() == v1::PATH_STATE_REMOVED ? "REMOVED: "
                                                                  : "DOWN: ") +
                              ElementNames(path.causes())});
    }
    if (path.state() == v1::PATH_STATE_REMOVED) continue;
    rows.push_back(
        {"", absl::StrFormat("%s, %.0f km, %.3g ms, %s alone; links %s",
                             Count(path.links_size(), "hop"), path.length_km(),
                             path.delay_ms(), Percent(path.unavailability()),
                             absl::StrJoin(path.links(), ","))});
    if (!path.slots().empty())
      rows.push_back(
          {"", "slots " + absl::StrJoin(
                              path.slots(), "; ",
                              [](std::string* text, const std::string& slots) {
                                *text += slots.empty() ? "-" : slots;
                              })});
  }
  rows.emplace_back();
  rows.push_back({"Availability", Figure(route.unavailability())});
  rows.push_back({"Downtime", Downtime(route.unavailability()) + " a year"});
  if (route.paths_size() > 1) {
    std::vector<std::string> shared;
    for (const v1::RouteRisk& risk : route.shared_risks())
      shared.push_back(ElementName(risk.element()));
    rows.push_back(
        {"Shared", shared.empty() ? "nothing but the ends" : Listed(shared)});
  }
  if (route.shared_km() > 0)
    rows.push_back({"Tolerated", Short(route.shared_km()) + " km shared"});
  if (!route.unavoidable_risks().empty())
    rows.push_back({"Unavoidable", ElementNames(route.unavoidable_risks())});
  for (const v1::Overlap& overlap : route.overlaps()) {
    rows.push_back(
        {"Overlap", absl::StrCat("with ", overlap.reservation(), ": ",
                                 ElementNames(overlap.elements()), "; down ",
                                 Downtime(overlap.unavailability()), " a year",
                                 with_proof ? route.proven_least_overlap()
                                                  ? ", proven least"
                                                  : ", not proven least"
                                            : "")});
  }
  if (asked && with_proof) rows.push_back({"Proof", Proof(route)});
  PrintTable(rows);
  PrintRisks(route);
}

}  // namespace nines
