// One topology's reservations in the store, with the load on each link and who
// must stay diverse from whom. Part of the caller's transaction. A hold that
// has ended is absent from everything that is read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "service/routing/bandwidth.h"
#include "service/store/sql.h"

namespace nines {

using Loads = absl::flat_hash_map<std::string, double>;

// Visits the id of a link once for each path that is charged on it.
template <class Visit>
void ForEachCharge(const v1::Reservation& reservation, Visit visit) {
  const auto& paths = reservation.route().paths();
  for (int i = reservation.request().fixed_paths_size();
       i < paths.size() && reservation.charge() > 0; ++i) {
    for (const std::string& link : paths[i].links()) visit(link);
  }
}

// `sign` is 1 to add its charges and -1 to take them off.
void AddLoad(const v1::Reservation& reservation, int sign, Loads& loads);

class ReservationTable {
 public:
  struct Entry {
    v1::Reservation reservation;
    std::string fingerprint;  // Of the booking.
  };

  ReservationTable(Transaction& transaction, std::string topology,
                   int64_t now_micros)
      : transaction_(transaction),
        topology_(std::move(topology)),
        now_(now_micros) {}

  absl::StatusOr<std::optional<Entry>> Find(const std::string& id);
  // An error if there is no such reservation.
  absl::StatusOr<Entry> Get(const std::string& id);
  absl::StatusOr<std::vector<v1::Reservation>> All();
  absl::StatusOr<v1::ListReservationsResponse> List(
      const v1::ListReservationsRequest& request);
  // Those that asked to be diverse from one.
  absl::StatusOr<std::vector<v1::Reservation>> TiedTo(const std::string& id);
  // Adds those that a request wants to be diverse from, as far as they exist.
  absl::Status AddAvoided(const v1::RouteSpec& spec, Booked& booked);
  absl::StatusOr<Loads> ReadLoads();
  // Only after Purge.
  absl::StatusOr<double> LoadOn(const std::string& link);

  // Comes before any other change: deletes the holds that have ended.
  absl::Status Purge();
  absl::Status Insert(const Entry& entry);
  absl::Status Erase(const v1::Reservation& reservation);
  // Leaves the audit record of what was done to it.
  absl::Status Note(const char* action, const v1::Reservation& reservation);

 private:
  // `condition` may use $1, the topology, and $2, the time.
  absl::StatusOr<std::vector<v1::Reservation>> Select(
      const std::string& condition, std::vector<SqlValue> more = {});
  absl::Status Charge(const v1::Reservation& reservation, int sign);

  Transaction& transaction_;
  std::string topology_;
  int64_t now_;
};

}  // namespace nines
