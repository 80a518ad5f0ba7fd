// The ledger and its store against a map, under random operations.
#include <map>

#include "service/circuits/ledger.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

constexpr int kLinks = 3;

// Parallel links, the first the best; each reservation is one path.
struct Model {
  struct Entry {
    int link;
    int bandwidth;
    int hold_seconds;
    int64_t expires;
  };

  int Load(int link) const {
    int load = 0;
    for (const auto& [id, entry] : entries)
      load += entry.link == link ? entry.bandwidth : 0;
    return load;
  }
  // Negative if none has room.
  int BestLink(int bandwidth) const {
    for (int link = 0; link < kLinks; ++link) {
      if (Load(link) + bandwidth <= capacity[link]) return link;
    }
    return -1;
  }

  std::array<int, kLinks> capacity = {4, 4, 4};
  std::map<std::string, Entry> entries;
};

class LedgerModel : public testing::TestWithParam<int> {
 protected:
  LedgerModel() {
    Reopen();
    Value(ledger_->Replace("net", Topology(model_.capacity), {}, false));
  }

  static v1::Topology Topology(const std::array<int, kLinks>& capacity) {
    v1::Topology topology =
        ToTopology(Draw({{"ab", 0.1}, {"ab", 0.2}, {"ab", 0.3}}));
    for (int link = 0; link < kLinks; ++link)
      topology.mutable_links(link)->set_capacity(capacity[link]);
    return topology;
  }

  void Reopen() {
    ledger_.reset();
    catalog_.reset();
    database_.reset();
    database_ = Value(OpenStore(store_));
    catalog_.emplace(*database_);
    ledger_.emplace(*database_, *catalog_, [this] { return now_ * 1'000'000; });
  }

  std::string RandomId() { return std::to_string(random_.Between(0, 8)); }

  void Reserve() {
    v1::ReserveBatchRequest request = Proto{"topology: 'net'"};
    Model after = model_;
    bool clash = false;
    bool fits = true;
    const int first = random_.Between(0, 7);
    for (int i = first + random_.Between(0, 1); i >= first; --i) {
      const std::string id = std::to_string(i);
      const int bandwidth = random_.Between(1, 3);
      const int hold = random_.Between(0, 1) * 3;
      *request.add_bookings() = Proto{absl::StrCat(
          "id: '", id, "' hold_seconds: ", hold,
          " route { source: 'n0' destination: 'n1' max_paths: 1 bandwidth: ",
          bandwidth, " }")};
      if (const auto old = after.entries.find(id); old != after.entries.end()) {
        clash = clash || old->second.bandwidth != bandwidth ||
                old->second.hold_seconds != hold;
        continue;
      }
      const int link = after.BestLink(bandwidth);
      fits = fits && link >= 0;
      after.entries[id] = {link, bandwidth, hold,
                           hold > 0 ? now_ + hold : INT64_MAX};
    }
    const auto response = ledger_->Reserve(request, {});
    ASSERT_EQ(ReasonOf(response.status()), clash
                                               ? v1::ERROR_REASON_ID_IN_USE
                                               : v1::ERROR_REASON_UNSPECIFIED);
    if (clash) return;
    ASSERT_EQ(response->booked(), fits);
    if (fits) model_ = after;
  }

  void Reroute(const std::string& id) {
    const auto response = ledger_->Reroute("net", id, {});
    ASSERT_EQ(response.ok(), model_.entries.contains(id));
    if (!response.ok()) return;
    Model without = model_;
    without.entries.erase(id);
    const int link = without.BestLink(model_.entries[id].bandwidth);
    ASSERT_EQ(response->rerouted(), link >= 0);
    if (link >= 0) model_.entries[id].link = link;
  }

  void Resize() {
    std::array<int, kLinks> capacity = model_.capacity;
    const int link = random_.Between(0, kLinks - 1);
    capacity[link] = random_.Between(1, 6);
    const bool force = random_.Chance(0.3);
    const bool allowed =
        force ||
        capacity[link] >= std::min(model_.Load(link), model_.capacity[link]);
    ASSERT_EQ(ledger_->Replace("net", Topology(capacity), {}, force).ok(),
              allowed);
    if (allowed) model_.capacity = capacity;
  }

  void Act() {
    const std::string id = RandomId();
    const int action = random_.Between(0, 19);
    if (action < 8) return Reserve();
    if (action < 11) return Reroute(id);
    if (action < 13) return Resize();
    if (action < 14) return Reopen();
    if (action < 16) {
      ++now_;
      std::erase_if(model_.entries, [&](const auto& entry) {
        return entry.second.expires <= now_;
      });
    } else if (action < 17) {
      ASSERT_EQ(ledger_->Confirm("net", id).ok(), model_.entries.contains(id));
      if (model_.entries.contains(id)) model_.entries[id].expires = INT64_MAX;
    } else {
      ASSERT_EQ(Value(ledger_->Release("net", id)),
                model_.entries.erase(id) == 1);
    }
  }

  void Compare() {
    std::vector<std::string> expected;
    expected.reserve(model_.entries.size());
    for (const auto& [id, entry] : model_.entries) {
      expected.push_back(absl::StrCat(
          id, " l", entry.link, " ", entry.bandwidth, " ",
          entry.expires<INT64_MAX, " ", model_.Load(entry.link)> model_
              .capacity[entry.link]));
    }
    std::vector<std::string> actual;
    v1::ListReservationsRequest request = Proto{"topology: 'net' page_size: 3"};
    do {
      const auto page = Value(ledger_->List(request));
      for (const v1::Reservation& entry : page.reservations()) {
        actual.push_back(absl::StrCat(
            entry.id(), " ", entry.route().paths(0).links(0), " ",
            entry.charge(), " ", entry.state() == v1::RESERVATION_STATE_HELD,
            " ", entry.impairments_size()));
      }
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    ASSERT_EQ(actual, expected);
  }

  Scratch scratch_;
  const std::string store_ = NewStore(scratch_);
  Random random_{static_cast<uint64_t>(GetParam())};
  int64_t now_ = 1;
  Model model_;
  std::unique_ptr<Database> database_;
  std::optional<Catalog> catalog_;
  std::optional<Ledger> ledger_;
};

TEST_P(LedgerModel, AgreeAfterEveryOperation) {
  for (int step = 0; step < Trials(400) && !HasFailure(); ++step) {
    SCOPED_TRACE(step);
    Act();
    Compare();
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, LedgerModel, testing::Range(0, 3));

}  // namespace
}  // namespace nines::test
