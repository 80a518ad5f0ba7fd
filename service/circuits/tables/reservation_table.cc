#include "service/circuits/tables/reservation_table.h"

#include "absl/strings/str_join.h"
#include "service/base/status.h"
#include "service/store/audit.h"
#include "service/store/page.h"

namespace nines {
namespace {

constexpr const char* kEnded = "expires <= $2";

int64_t Expiry(const v1::Reservation& reservation) {
  return reservation.has_expire_time() ? ToMicros(reservation.expire_time())
                                       : INT64_MAX;
}

}  // namespace

void AddLoad(const v1::Reservation& reservation, int sign, Loads& loads) {
  ForEachCharge(reservation, [&](const std::string& link) {
    loads[link] += sign * reservation.charge();
  });
}

absl::StatusOr<std::vector<v1::Reservation>> ReservationTable::Select(
    const std::string& condition, std::vector<SqlValue> more) {
  more.insert(more.begin(), {topology_, now_});
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query(
          "SELECT reservation FROM reservations WHERE topology = $1 AND " +
              condition,
          more));
  std::vector<v1::Reservation> reservations;
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(0, reservations.emplace_back()));
  return reservations;
}

absl::StatusOr<std::optional<ReservationTable::Entry>> ReservationTable::Find(
    const std::string& id) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query("SELECT reservation, fingerprint FROM reservations "
                         "WHERE topology = $1 AND expires > $2 AND id = $3",
                         {topology_, now_, id}));
  if (rows.empty()) return std::nullopt;
  Entry entry = {{}, rows[0].Text(1)};
  NINES_RETURN_IF_ERROR(rows[0].Unseal(0, entry.reservation));
  return entry;
}

absl::StatusOr<ReservationTable::Entry> ReservationTable::Get(
    const std::string& id) {
  NINES_ASSIGN_OR_RETURN(std::optional<Entry> entry, Find(id));
  if (entry) return *std::move(entry);
  return Error(v1::ERROR_REASON_NOT_FOUND, "topology ", Quote(topology_),
               " has no reservation ", Quote(id),
               "; if it was a hold, it has ended");
}

absl::StatusOr<std::vector<v1::Reservation>> ReservationTable::All() {
  return Select("expires > $2 ORDER BY id");
}

absl::StatusOr<v1::ListReservationsResponse> ReservationTable::List(
    const v1::ListReservationsRequest& request) {
  v1::ListReservationsResponse response;
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      // The "+ 0" keeps the planner off the index by expiry, which would need a
      // sort.
      ReadPage(
          transaction_,
          "SELECT id, reservation FROM reservations WHERE topology = $1 AND "
          "id > $3 AND expires + 0 > $2 ORDER BY id LIMIT $4",
          {topology_, now_, request.page_token()}, request, response));
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(1, *response.add_reservations()));
  return response;
}

absl::StatusOr<std::vector<v1::Reservation>> ReservationTable::TiedTo(
    const std::string& id) {
  return Select(
      "expires > $2 AND id IN (SELECT id FROM diversity WHERE topology = $1 "
      "AND other = $3) "
      "ORDER BY id",
      {id});
}

absl::StatusOr<Loads> ReservationTable::ReadLoads() {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query(
          "SELECT link, booked FROM link_loads WHERE topology = $1",
          {topology_}));
  Loads loads;
  loads.reserve(rows.size());
  for (const Row& row : rows) loads[row.Text(0)] = row.Real(1);
  NINES_ASSIGN_OR_RETURN(const std::vector<v1::Reservation> ended,
                         Select(kEnded));
  for (const v1::Reservation& reservation : ended)
    AddLoad(reservation, -1, loads);
  return loads;
}

absl::StatusOr<double> ReservationTable::LoadOn(const std::string& link) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query(
          "SELECT booked FROM link_loads WHERE topology = $1 AND link = $2",
          {topology_, link}));
  return rows.empty() ? 0 : rows[0].Real(0);
}

absl::Status ReservationTable::AddAvoided(const v1::RouteSpec& spec,
                                          Booked& booked) {
  for (const std::string& id : spec.diverse_from()) {
    if (booked.reservations.contains(id)) continue;
    NINES_ASSIGN_OR_RETURN(const std::optional<Entry> entry, Find(id));
    if (entry) booked.reservations[id] = entry->reservation;
  }
  return absl::OkStatus();
}

absl::Status ReservationTable::Purge() {
  NINES_ASSIGN_OR_RETURN(const std::vector<v1::Reservation> ended,
                         Select(kEnded));
  const Actor nobody;
  const ActingAs acting(nobody);
  for (const v1::Reservation& reservation : ended) {
    NINES_RETURN_IF_ERROR(Erase(reservation));
    NINES_RETURN_IF_ERROR(Note("expire", reservation));
  }
  return absl::OkStatus();
}

absl::Status ReservationTable::Note(const char* action,
                                    const v1::Reservation& reservation) {
  const std::string paths =
      absl::StrJoin(reservation.route().paths(), " | ",
                    [](std::string* text, const v1::Path& path) {
                      *text += absl::StrJoin(path.links(), ",");
                    });
  return Audit(transaction_,
               {action, topology_, reservation.id(),
                absl::StrCat(reservation.charge(), " on ", paths)});
}

absl::Status ReservationTable::Charge(const v1::Reservation& reservation,
                                      int sign) {
  absl::Status status;
  ForEachCharge(reservation, [&](const std::string& link) {
    // After a failure the transaction may be over, and nothing more may run.
    if (!status.ok()) return;
    status = transaction_.Execute(
        "INSERT INTO link_loads VALUES ($1, $2, $3, $4) ON CONFLICT (topology, "
        "link) DO UPDATE "
        "SET booked = link_loads.booked + $3, paths = link_loads.paths + $4",
        {topology_, link, sign * reservation.charge(), int64_t{sign}});
    // With the last path goes the rounding error of the sum.
    if (!status.ok() || sign > 0) return;
    status = transaction_.Execute(
        "DELETE FROM link_loads WHERE topology = $1 AND link = $2 AND paths = "
        "0",
        {topology_, link});
  });
  return status;
}

absl::Status ReservationTable::Insert(const Entry& entry) {
  const v1::Reservation& reservation = entry.reservation;
  NINES_RETURN_IF_ERROR(transaction_.Execute(
      "INSERT INTO reservations VALUES ($1, $2, $3, $4, $5)",
      {topology_, reservation.id(), entry.fingerprint, Expiry(reservation),
       Seal(reservation)}));
  for (const std::string& other : reservation.request().diverse_from()) {
    NINES_RETURN_IF_ERROR(transaction_.Execute(
        "INSERT INTO diversity VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        {topology_, other, reservation.id()}));
  }
  return Charge(reservation, 1);
}

absl::Status ReservationTable::Erase(const v1::Reservation& reservation) {
  NINES_RETURN_IF_ERROR(transaction_.Execute(
      "DELETE FROM reservations WHERE topology = $1 AND id = $2",
      {topology_, reservation.id()}));
  for (const std::string& other : reservation.request().diverse_from()) {
    NINES_RETURN_IF_ERROR(transaction_.Execute(
        "DELETE FROM diversity WHERE topology = $1 AND other = $2 AND id = $3",
        {topology_, other, reservation.id()}));
  }
  return Charge(reservation, -1);
}

}  // namespace nines
