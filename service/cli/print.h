// Figures, tables and routes for people to read.
#pragma once

#include <string>
#include <vector>

#include "nines/v1/analysis.pb.h"
#include "nines/v1/routing.pb.h"
#include "service/base/percent.h"
#include "service/topology/snapshot.h"

namespace nines {

// "2.5 minutes", of a year.
std::string Downtime(double unavailability);
std::string Duration(double seconds);
// "2026-03-01 14:05:09 UTC".
std::string Time(const google::protobuf::Timestamp& time);
// "99.99953% (unavailability 4.710e-06)".
std::string Figure(double unavailability);
// "4.710e-06 (99.99953%, 149 s a year)".
std::string FigureWithDowntime(double unavailability);
// Of an unavailability: both bounds, and the availability that they promise.
std::string Range(const v1::Bounds& bounds);
std::string Availability(const v1::Bounds& bounds);
// About three digits; the second in per cent.
std::string Short(double number);
std::string Share(double share);
// "2.1 (1.9 to 2.4)".
std::string WithInterval(const v1::Estimate& estimate,
                         std::string (*write)(double));
// "Madrid - Toledo - Sevilla".
std::string Sites(const v1::Path& path);

std::string ElementNames(
    const google::protobuf::RepeatedPtrField<v1::Element>& elements);
// "met", "infeasible" and so on.
std::string OutcomeWord(const v1::Route& route);

using TextRows = std::vector<std::vector<std::string>>;

// Prints rows in columns, with users' text made printable.
void PrintTable(const TextRows& rows, int indent = 0);
// Leaves out the columns that are empty below the header.
void PrintFilled(TextRows rows);
// A title, a header, and the first dozen of `whole` rows.
void PrintSection(const std::string& title, TextRows rows, size_t whole);
std::vector<std::string> RouteTableHeader();
std::vector<std::string> RouteTableRow(const v1::Route& route);

// "net is at revision 2, with 3 nodes and 4 links".
void PrintInfo(const v1::TopologyInfo& info);

// `asked` says whether there was a request to meet, and so, unless `with_proof`
// is false, a proof to speak of.
void PrintRoute(const v1::Route& route, bool asked, bool with_proof = true);

}  // namespace nines
