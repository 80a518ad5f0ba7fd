#include "tests/support/booking_load.h"

#include "absl/strings/str_cat.h"

namespace nines::test {

bool BookingLoad::Step(const Client& client) {
  std::unique_lock lock(mutex_);
  return !booked_.empty() && random_.Chance(0.35) ? Release(client, lock)
                                                  : Reserve(client, lock);
}

bool BookingLoad::Reserve(const Client& client,
                          std::unique_lock<std::mutex>& lock) {
  v1::ReserveRequest request =
      Proto{"topology: 'net' booking { route { bandwidth: 1 } }"};
  const int nodes = topology_.nodes_size();
  const int source = random_.Between(0, nodes - 1);
  v1::Booking& booking = *request.mutable_booking();
  booking.set_id(absl::StrCat(next_id_++));
  booking.mutable_route()->set_source(topology_.nodes(source).id());
  booking.mutable_route()->set_destination(
      topology_.nodes((source + random_.Between(1, nodes - 1)) % nodes).id());
  lock.unlock();
  const absl::StatusOr<v1::Reservation> reply = client.Reserve(request);
  lock.lock();
  if (!reply.ok()) return false;
  const bool booked = reply->state() == v1::RESERVATION_STATE_CONFIRMED;
  ++(booked ? report_.booked : report_.refused);
  if (booked) booked_[booking.id()] = reply->route().SerializeAsString();
  return true;
}

bool BookingLoad::Release(const Client& client,
                          std::unique_lock<std::mutex>& lock) {
  const auto victim =
      std::next(booked_.begin(), random_.Pick<ptrdiff_t>(booked_.size()));
  v1::ReleaseReservationRequest request = Proto{"topology: 'net'"};
  request.set_id(victim->first);
  // Until the reply it may or may not exist.
  booked_.erase(victim);
  lock.unlock();
  const auto reply = client.ReleaseReservation(request);
  lock.lock();
  if (!reply.ok()) return false;
  ++report_.released;
  if (!reply->released()) found_gone_.insert(request.id());
  released_.insert(request.id());
  return true;
}

void BookingLoad::Audit(const Client& client) {
  std::map<std::string, std::string> stored;
  std::map<std::string, double> loads;
  // The links hold fewer than one page of reservations.
  const auto page =
      Value(client.ListReservations(Proto{"topology: 'net' page_size: 1000"}));
  for (const v1::Reservation& reservation : page.reservations()) {
    stored[reservation.id()] = reservation.route().SerializeAsString();
    report_.resurrected += static_cast<int>(released_.count(reservation.id()));
    for (const v1::Path& path : reservation.route().paths()) {
      for (const std::string& link : path.links()) ++loads[link];
    }
  }
  for (const auto& [id, route] : booked_)
    report_.lost += stored.contains(id) && stored[id] == route ? 0 : 1;
  for (const v1::Link& link : topology_.links())
    report_.overbooked += loads[link.id()] > link.capacity() ? 1 : 0;
  booked_ = std::move(stored);
}

void BookingLoad::ReadAuditRecords(const Client& client) {
  std::map<std::string, int> bookings;
  v1::ListAuditRecordsRequest request = Proto{"page_size: 1000"};
  do {
    const auto page = Value(client.ListAuditRecords(request));
    for (const v1::AuditRecord& record : page.records()) {
      if (record.action() == "reserve") ++bookings[record.id()];
      if (record.action() == "release") found_gone_.erase(record.id());
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  for (const auto& [id, route] : booked_)
    report_.misrecorded += bookings[id] == 1 ? 0 : 1;
  for (const std::string& id : released_)
    report_.misrecorded += bookings[id] == 1 ? 0 : 1;
  report_.lost += static_cast<int>(found_gone_.size());
}

}  // namespace nines::test
