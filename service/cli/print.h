// Figures, tables and routes for people to read.
#pragma once

#include <string>
#include <vector>

#include "nines/v1/reservations.pb.h"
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
// "Madrid - Toledo - Sevilla".
std::string Sites(const v1::Path& path);
// "met", "infeasible" and so on.
std::string OutcomeWord(const v1::Route& route);

// "confirmed", or "held until ..., below its availability".
std::string Standing(const v1::Reservation& reservation);

using TextRows = std::vector<std::vector<std::string>>;

// Prints rows in columns, with users' text made printable.
void PrintTable(const TextRows& rows, int indent = 0);
// A title, a header, and the first dozen of `whole` rows.
void PrintSection(const std::string& title, TextRows rows, size_t whole);
std::vector<std::string> RouteTableHeader();
std::vector<std::string> RouteTableRow(const v1::Route& route);
void PrintReservations(
    const google::protobuf::RepeatedPtrField<v1::Reservation>& reservations);

// `searched` says whether there is a proof to speak of.
void PrintRoute(const v1::Route& route, bool searched);

}  // namespace nines
