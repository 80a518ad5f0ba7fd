// The bandwidth that is booked on each link of one topology. Part of the
// caller's transaction.
#pragma once

#include <map>

#include "service/circuits/tables/reservation_table.h"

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

struct LoadChange {
  std::string link;
  double before;
  double after;
  // Whether a path was added, whatever else was taken off.
  bool charged;
};

class LoadTable {
 public:
  LoadTable(Transaction& transaction, std::string topology)
      : transaction_(transaction), topology_(std::move(topology)) {}

  // Without the holds that have ended.
  absl::StatusOr<Loads> Read(ReservationTable& reservations);

  // As AddLoad. Nothing is written until Flush.
  void Charge(const v1::Reservation& reservation, int sign);
  absl::StatusOr<std::vector<LoadChange>> Flush();

 private:
  struct Pending {
    double load = 0;
    int64_t paths = 0;
    bool charged = false;
  };

  Transaction& transaction_;
  std::string topology_;
  absl::flat_hash_map<std::string, Pending> pending_;
};

}  // namespace nines
