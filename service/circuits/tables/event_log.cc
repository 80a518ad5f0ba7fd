#include "service/circuits/tables/event_log.h"

#include "service/base/status.h"
#include "service/store/batch.h"

namespace nines {

absl::StatusOr<int64_t> EventLog::Newest() {
  return transaction_.Number(
      "SELECT sequence FROM reservation_events WHERE topology = $1 ORDER BY "
      "sequence DESC LIMIT 1",
      {topology_});
}

absl::StatusOr<std::vector<v1::ReservationEvent>> EventLog::After(
    std::optional<uint64_t> after) {
  NINES_ASSIGN_OR_RETURN(const int64_t newest, Newest());
  const auto missing = [&](const char* why) {
    return Error(v1::ERROR_REASON_EVENTS_MISSING, "topology ", Quote(topology_),
                 " is at event ", newest, ", ", why,
                 "; list its reservations, and watch from there");
  };
  if (after > static_cast<uint64_t>(newest))
    return missing("which is before the one given");
  const auto last = static_cast<int64_t>(after.value_or(0));
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      transaction_.Query(
          "SELECT sequence, event FROM reservation_events WHERE topology = $1 "
          "AND sequence > $2 ORDER BY sequence LIMIT 1000",
          {topology_, last}));
  if (after && !rows.empty() && rows[0].Int(0) != last + 1)
    return missing("and no longer has those that follow the one given");
  std::vector<v1::ReservationEvent> events(rows.size());
  for (size_t i = 0; i < rows.size(); ++i)
    NINES_RETURN_IF_ERROR(rows[i].Unseal(1, events[i]));
  return events;
}

absl::Status EventLog::Append(std::vector<v1::ReservationEvent> events) {
  if (events.empty()) return absl::OkStatus();
  if (!newest_) {
    NINES_ASSIGN_OR_RETURN(newest_, Newest());
    NINES_RETURN_IF_ERROR(transaction_.Announce(Topic::kReservationEvents));
  }
  std::vector<SqlValue> values;
  for (v1::ReservationEvent& event : events) {
    event.set_sequence(++*newest_);
    values.insert(values.end(), {topology_, *newest_, Seal(event)});
  }
  NINES_RETURN_IF_ERROR(
      InsertRows(transaction_, "reservation_events", 3, std::move(values))
          .status());
  if (*newest_ <= kKeptEvents) return absl::OkStatus();
  return transaction_.Execute(
      "DELETE FROM reservation_events WHERE topology = $1 AND sequence <= $2",
      {topology_, *newest_ - kKeptEvents});
}

}  // namespace nines
