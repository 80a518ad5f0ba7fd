// Reservations for people to read.
#pragma once

#include "nines/v1/reservations.pb.h"
#include "service/cli/print.h"

namespace nines {

// "delay, disjointness".
std::string ImpairmentWords(
    const google::protobuf::RepeatedField<int>& impairments);
// "confirmed", or "held until ..., below its target at 99.9%".
std::string StateOf(const v1::Reservation& reservation);
// Its route with the figures of now. The proof stays only if it still holds.
v1::Route RouteNow(const v1::Reservation& reservation);

// With `why`, each one's findings stand below it.
void PrintReservations(
    const google::protobuf::RepeatedPtrField<v1::Reservation>& reservations,
    bool why = false, const std::string& when = "now");
// Under a title, unless there are none.
void PrintOverbooked(
    const google::protobuf::RepeatedPtrField<v1::LinkUsage>& links);

}  // namespace nines
