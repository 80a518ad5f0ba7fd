#include "service/circuits/tables/load_table.h"

#include "service/base/status.h"
#include "service/store/batch.h"

namespace nines {

void AddLoad(const v1::Reservation& reservation, int sign, Loads& loads) {
  ForEachCharge(reservation, [&](const std::string& link) {
    loads[link] += sign * reservation.charge();
  });
}

absl::StatusOr<Loads> LoadTable::Read(ReservationTable& reservations) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query(
          "SELECT link, booked, paths FROM link_loads WHERE topology = $1",
          {topology_}));
  NINES_ASSIGN_OR_RETURN(const Reservations ended, reservations.Ended());
  absl::flat_hash_map<std::string, Pending> gone;
  for (const v1::Reservation& hold : ended) {
    ForEachCharge(hold, [&](const std::string& link) {
      gone[link].load += hold.charge();
      ++gone[link].paths;
    });
  }
  Loads loads;
  loads.reserve(rows.size());
  for (const Row& row : rows) {
    const auto found = gone.find(row.Text(0));
    const Pending less = found == gone.end() ? Pending() : found->second;
    if (row.Int(2) > less.paths) loads[row.Text(0)] = row.Real(1) - less.load;
  }
  return loads;
}

void LoadTable::Charge(const v1::Reservation& reservation, int sign) {
  ForEachCharge(reservation, [&](const std::string& link) {
    Pending& pending = pending_[link];
    pending.load += sign * reservation.charge();
    pending.paths += sign;
    pending.charged = pending.charged || sign > 0;
  });
}

absl::StatusOr<std::vector<LoadChange>> LoadTable::Flush() {
  std::vector<SqlValue> values;
  for (const auto& [link, pending] : pending_)
    values.insert(values.end(), {topology_, link, pending.load, pending.paths});
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      InsertRows(
          transaction_, "link_loads", 4, std::move(values),
          "ON CONFLICT (topology, link) DO UPDATE SET booked = "
          "link_loads.booked + excluded.booked, paths = link_loads.paths + "
          "excluded.paths RETURNING link, booked, paths"));
  std::vector<LoadChange> changes;
  // With the last path goes the rounding error of the sum.
  Ids unused;
  for (const Row& row : rows) {
    const Pending& pending = pending_.at(row.Text(0));
    const bool was_unused = row.Int(2) == pending.paths;
    changes.push_back({row.Text(0), was_unused ? 0 : row.Real(1) - pending.load,
                       row.Int(2) == 0 ? 0 : row.Real(1), pending.charged});
    if (row.Int(2) == 0) unused.push_back(row.Text(0));
  }
  pending_.clear();
  NINES_RETURN_IF_ERROR(
      QueryKeys(transaction_,
                "DELETE FROM link_loads WHERE topology = $1 AND link IN (*)",
                {topology_}, unused)
          .status());
  return changes;
}

}  // namespace nines
