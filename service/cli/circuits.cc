// nines reserve, confirm, reroute and release.
#include <iostream>

#include "service/cli/circuits.h"
#include "service/cli/commands.h"
#include "service/cli/print_circuits.h"
#include "service/cli/route_options.h"
#include "service/formats/message_json.h"

namespace nines {
namespace {

struct ReservationArguments {
  Session session;
  std::string topology;
  v1::Booking booking;
  std::string batch;
};

absl::StatusOr<Exit> ReserveBatch(ReservationArguments& arguments) {
  Session& session = arguments.session;
  NINES_ASSIGN_OR_RETURN(
      const auto table,
      session.ReadTable(arguments.batch, v1::TABLE_KIND_BOOKINGS,
                        arguments.booking.route()));
  v1::ReserveBatchRequest request;
  request.set_topology(arguments.topology);
  for (const v1::RequestRow& row : table.requests()) {
    v1::Booking& booking = *request.add_bookings();
    booking.set_id(row.id());
    booking.set_hold_seconds(arguments.booking.hold_seconds());
    *booking.mutable_route() = row.route();
  }
  NINES_ASSIGN_OR_RETURN(const auto response, session.client().ReserveBatch(
                                                  request, session.options()));
  session.WarnOfAll(response.reservations(0).route().warnings());
  if (session.PrintedJson(response))
    return response.booked() ? Exit::kDone : Exit::kNotMet;
  if (!response.booked()) {
    std::cout << "Nothing is booked, since one request is not met.\n";
    return ShowReservation(session, response.reservations(0));
  }
  PrintReservations(response.reservations());
  return Exit::kDone;
}

absl::StatusOr<Exit> Reserve(ReservationArguments& arguments) {
  Session& session = arguments.session;
  const v1::Booking& booking = arguments.booking;
  if (arguments.batch.empty()
          ? booking.route().destination().empty() || booking.id().empty()
          : !booking.route().source().empty() || !booking.id().empty()) {
    return BadRequest(
        "give either the two nodes S and T with --id, or --batch FILE");
  }
  if (!arguments.batch.empty() && !booking.paths().empty())
    return BadRequest(
        "--path is for one circuit; nines adopt books a table of them");
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  if (!arguments.batch.empty()) return ReserveBatch(arguments);
  v1::ReserveRequest request;
  request.set_topology(arguments.topology);
  *request.mutable_booking() = booking;
  NINES_ASSIGN_OR_RETURN(const auto reservation,
                         session.client().Reserve(request, session.options()));
  return ShowReservation(session, reservation);
}

// Makes a call that takes a topology and an id.
template <class Request, class Response>
absl::StatusOr<Response> CallOn(ReservationArguments& arguments,
                                absl::StatusOr<Response> (Client::*call)(
                                    const Request&, const CallOptions&) const) {
  NINES_RETURN_IF_ERROR(arguments.session.ConnectToServer());
  Request request;
  request.set_topology(arguments.topology);
  request.set_id(arguments.booking.id());
  return (arguments.session.client().*call)(request,
                                            arguments.session.options());
}

absl::StatusOr<Exit> Confirm(ReservationArguments& arguments) {
  NINES_ASSIGN_OR_RETURN(const auto reservation,
                         CallOn(arguments, &Client::ConfirmReservation));
  return ShowReservation(arguments.session, reservation);
}

absl::StatusOr<Exit> Reroute(ReservationArguments& arguments) {
  NINES_ASSIGN_OR_RETURN(const auto response,
                         CallOn(arguments, &Client::RerouteReservation));
  if (response.rerouted())
    return ShowReservation(arguments.session, response.reservation());

  arguments.session.Warn(
      "no route meets the request, so the reservation keeps its old one");
  ShowReservation(arguments.session, response.reservation(), &response.route());
  return Exit::kNotMet;
}

absl::StatusOr<Exit> Release(ReservationArguments& arguments) {
  NINES_ASSIGN_OR_RETURN(const auto response,
                         CallOn(arguments, &Client::ReleaseReservation));
  if (!arguments.session.PrintedJson(response)) {
    std::cout << Printable(arguments.booking.id())
              << (response.released() ? " is released\n" : " was not booked\n");
  }
  return Exit::kDone;
}

}  // namespace

Exit ShowReservation(Session& session, v1::Reservation reservation,
                     const v1::Route* refused) {
  const v1::Route route = refused == nullptr ? RouteNow(reservation) : *refused;
  const bool booked = reservation.state() != v1::RESERVATION_STATE_UNSPECIFIED;
  // Whether the route as it was booked has anything more to tell.
  const bool older =
      booked && reservation.route().revision() != reservation.revision();
  session.WarnOfAll(route.warnings());
  if (session.json()) {
    if (!older) reservation.clear_route();
    std::string json = ToJson(route);
    json.pop_back();
    std::cout << json << ",\"reservation\":" << ToJson(reservation) << "}\n";
    return booked ? Exit::kDone : Exit::kNotMet;
  }
  PrintRoute(route, true,
             refused != nullptr ||
                 !(older || (reservation.named_paths() && route.work() == 0)));
  std::cout << "\nReservation " << Printable(reservation.id()) << ": "
            << (booked ? StateOf(reservation) : "not booked") << "\n";
  for (const v1::Finding& finding : reservation.findings())
    std::cout << "  " << Printable(finding.message()) << "\n";
  if (older) {
    std::cout << "Its figures are those of revision " << reservation.revision()
              << ". It was routed on revision "
              << reservation.route().revision() << ", at "
              << Percent(reservation.route().unavailability()) << ".\n";
  }
  return booked ? Exit::kDone : Exit::kNotMet;
}

void AddReservationCommands(Command& program) {
  auto& arguments = program.Arguments<ReservationArguments>();
  v1::Booking& booking = arguments.booking;
  Command reserve =
      program.Subcommand("reserve", "Compute a route and book its bandwidth");
  reserve.Required("NET", "A stored topology's name", arguments.topology);
  reserve.Text("S", "", "The source",
               *booking.mutable_route()->mutable_source());
  reserve.Text("T", "", "The destination",
               *booking.mutable_route()->mutable_destination());
  reserve.Text("--id", "ID",
               "Yours for the reservation; repeating the command is safe",
               *booking.mutable_id());
  reserve.Table(
      "--batch",
      "Instead, a table of requests with ids: all are booked, or none",
      arguments.batch);
  reserve.Number("--hold", "SECONDS", "Book only for so long, unless confirmed",
                 [&](double seconds) { booking.set_hold_seconds(seconds); });
  AddPathOption(
      reserve, "--path",
      "Instead of a search, a path to book and charge (site names will do)",
      *booking.mutable_paths());
  AddRouteOptions(reserve, *booking.mutable_route());
  arguments.session.AddCommonOptions(reserve);
  reserve.Run([&] { return Reserve(arguments); });

  const auto add = [&](const std::string& name, const std::string& help,
                       absl::StatusOr<Exit> (*action)(ReservationArguments&)) {
    Command command = program.Subcommand(name, help);
    command.Required("NET", "A stored topology's name", arguments.topology);
    command.Required("ID", "The reservation's id", *booking.mutable_id());
    arguments.session.AddServerOptions(command);
    command.Run([&arguments, action] { return action(arguments); });
  };
  add("confirm", "Make a hold last", Confirm);
  add("reroute", "Move a reservation to the best route there is now", Reroute);
  add("release", "Free a reservation", Release);
}

}  // namespace nines
