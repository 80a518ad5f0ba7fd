#include "tests/support/kill_drill.h"

#include <csignal>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "absl/strings/str_cat.h"
#include "tests/support/messages.h"
#include "tests/support/networks.h"
#include "tests/support/process.h"

namespace nines::test {
namespace {

constexpr int kCallers = 4;
constexpr int kMostCallsInARound = 5000;

class Drill {
 public:
  explicit Drill(uint64_t seed) : random_(seed) {}

  DrillReport Run(int kills) {
    for (int round = 0;; ++round) {
      ServerProcess server(scratch_.Path("store"));
      const Client client(server.address(), {.retry = {.max_attempts = 1}});
      if (round == 0) Put(client, "net", topology_);
      Audit(client);
      if (round == kills) return report_;
      std::vector<std::jthread> callers(kCallers);
      for (std::jthread& caller : callers)
        caller = std::jthread([&] { Load(client); });
      std::this_thread::sleep_for(
          std::chrono::microseconds(random_moment_.Between(1000, 120'000)));
      server.Signal(SIGKILL);
    }
  }

 private:
  void Load(const Client& client) {
    for (int call = 0; call < kMostCallsInARound; ++call) {
      std::unique_lock lock(mutex_);
      const bool going_on = !booked_.empty() && random_.Chance(0.35)
                                ? Release(client, lock)
                                : Reserve(client, lock);
      if (!going_on) return;
    }
  }

  bool Reserve(const Client& client, std::unique_lock<std::mutex>& lock) {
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

  bool Release(const Client& client, std::unique_lock<std::mutex>& lock) {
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
    ++(reply->released() ? report_.released : report_.lost);
    released_.insert(request.id());
    return true;
  }

  void Audit(const Client& client) {
    std::map<std::string, std::string> stored;
    std::map<std::string, double> loads;
    // The links hold fewer than one page of reservations.
    const auto page = Value(
        client.ListReservations(Proto{"topology: 'net' page_size: 1000"}));
    for (const v1::Reservation& reservation : page.reservations()) {
      stored[reservation.id()] = reservation.route().SerializeAsString();
      report_.resurrected +=
          static_cast<int>(released_.count(reservation.id()));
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

  const Scratch scratch_;
  const v1::Topology topology_ = SampleTopology();
  Random random_moment_{9};
  std::mutex mutex_;
  Random random_;
  int next_id_ = 0;
  std::map<std::string, std::string> booked_;
  std::set<std::string> released_;
  DrillReport report_;
};

}  // namespace

DrillReport RunKillDrill(int kills, uint64_t seed) {
  return Drill(seed).Run(kills);
}

}  // namespace nines::test
