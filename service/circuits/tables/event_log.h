// What has happened to one topology's reservations. Part of the caller's
// transaction.
//
// Every writer holds the topology's lock, so events commit in the order of
// their numbers, and a reader that has seen one has missed none before it. They
// outlive their topology, so that a name's numbers never start again.
#pragma once

#include "service/circuits/tables/reservation_table.h"

namespace nines {

class EventLog {
 public:
  static constexpr int64_t kKeptEvents = 1'000'000;

  EventLog(Transaction& transaction, std::string topology)
      : transaction_(transaction), topology_(std::move(topology)) {}

  // Zero if there has been none.
  absl::StatusOr<int64_t> Newest();
  // The next ones, up to 1,000; without `after`, the oldest. An error if the
  // log does not reach to `after`.
  absl::StatusOr<std::vector<v1::ReservationEvent>> After(
      std::optional<uint64_t> after);

  // Gives them their numbers.
  absl::Status Append(std::vector<v1::ReservationEvent> events);
  bool appended() const { return newest_.has_value(); }

 private:
  Transaction& transaction_;
  std::string topology_;
  std::optional<int64_t> newest_;
};

}  // namespace nines
