// Figures, tables and routes for people to read.
#pragma once

#include <string>
#include <vector>

#include "nines/v1/routing.pb.h"

namespace nines {

// "99.99953%": three digits past the nines, never rounded up.
std::string Percent(double unavailability);
// "2.5 minutes", of a year.
std::string Downtime(double unavailability);
std::string Duration(double seconds);
// "2026-03-01 14:05:09 UTC".
std::string Time(const google::protobuf::Timestamp& time);
// "4.71e-06".
std::string Scientific(double number);
// "link L7".
std::string ElementName(const v1::Element& element);
// "a, b, c and 12 more".
std::string Listed(const std::vector<std::string>& names, size_t most = 12);
template <class Names>
std::string ListedAll(const Names& names, size_t most = 12) {
  return Listed({names.begin(), names.end()}, most);
}
// "Madrid - Toledo - Sevilla".
std::string Sites(const v1::Path& path);
// "met", "infeasible" and so on.
std::string OutcomeWord(const v1::Route& route);

// Prints rows in columns, with users' text made printable.
void PrintTable(const std::vector<std::vector<std::string>>& rows,
                int indent = 0);

// `searched` says whether there is a proof to speak of.
void PrintRoute(const v1::Route& route, bool searched);

}  // namespace nines
