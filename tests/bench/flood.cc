// What a flood of heavy reads does to a cut and a booking.
#include <grpcpp/create_channel.h>

#include <atomic>
#include <optional>
#include <thread>

#include "tests/bench/bench.h"
#include "tests/support/process.h"
#include "tests/support/stores.h"

namespace nines::bench {
namespace {

using test::Proto;
using test::Value;

constexpr int kFloodDraws = 3;
constexpr int kRounds = 200;
constexpr int kSites = 900;

struct FloodKind {
  const char* name;
  int calls;
  int streams;
  int watchers;
};

// Seconds, of each round.
struct Latencies {
  std::vector<double> cuts;
  std::vector<double> bookings;
};

// A server with the default limits, and a principal for each role.
class Flooded {
 public:
  // With `same`, the cuts and the bookings are on the network that is flooded.
  Flooded(const std::string& store, int seed, bool same)
      : seed_(seed),
        same_(same),
        server_(store.empty() ? scratch_.Path("store") : store, "127.0.0.1:0",
                {"--access", WritePolicy(), "--log-level", "error"}) {
    test::Random random(seed);
    test::Put(noc_, "large",
              test::ToTopology(test::RandomBackbone(random, kSites)));
    test::Put(noc_, "net", test::SampleTopology());
  }

  // Each round books a circuit, cuts a link of it, and undoes both.
  Latencies Measure() const {
    Latencies seconds;
    for (int round = 0; round < kRounds; ++round) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      const v1::ReserveRequest booking = Proto{absl::StrCat(
          "topology: '", name_, "' booking { id: 'c' route { bandwidth: 1 ",
          same_ ? "source: 'n93' destination: 'n806'"
                : "source: 'Madrid' destination: 'Sevilla'",
          " } }")};
      v1::Reservation booked;
      seconds.bookings.push_back(
          Time([&] { booked = Value(oss_.Reserve(booking)); }));
      Require(booked.route().outcome() == v1::OUTCOME_MET, "a booking");
      v1::PatchTopologyRequest patch = Proto{"name: '" + name_ + "'"};
      patch.set_expected_revision(booked.route().revision());
      v1::Element& link = *patch.add_mark_down();
      link.set_kind(v1::ELEMENT_KIND_LINK);
      link.set_id(booked.route().paths(0).links(0));
      seconds.cuts.push_back(Time([&] {
        Require(Value(noc_.PatchTopology(patch)).impaired_size() == 1, "a cut");
      }));
      patch.set_expected_revision(patch.expected_revision() + 1);
      patch.mutable_mark_up()->Swap(patch.mutable_mark_down());
      Value(noc_.PatchTopology(patch));
      Value(
          oss_.ReleaseReservation(Proto{"topology: '" + name_ + "' id: 'c'"}));
    }
    return seconds;
  }

  Latencies MeasureUnder(const FloodKind& flood) {
    std::vector<std::jthread> callers;
    const auto repeat = [&](int count, const auto& call) {
      for (int i = 0; i < count; ++i) {
        callers.emplace_back(
            [this, call, number = callers.size()](const std::stop_token& stop) {
              test::Random random(static_cast<uint64_t>(seed_) * 1000 + number);
              while (!stop.stop_requested())
                call(random, CallOptions{.stop = stop});
            });
      }
    };
    repeat(
        flood.calls, [this](test::Random& random, const CallOptions& options) {
          v1::ComputeRouteRequest request = Proto{"topology { name: 'large' }"};
          *request.mutable_route() = HeavyRoute(random);
          answers_ += reader_.ComputeRoute(request, options).ok() ? 1 : 0;
        });
    repeat(flood.streams, [this](test::Random& random,
                                 const CallOptions& options) {
      v1::ComputeRoutesRequest request = Proto{"topology { name: 'large' }"};
      for (int i = 0; i < 4; ++i) *request.add_routes() = HeavyRoute(random);
      reader_
          .ComputeRoutes(
              request, [this](const auto&) { return ++answers_ > 0; }, options)
          .IgnoreError();
    });
    repeat(flood.watchers, [this](test::Random&, const CallOptions& options) {
      reader_
          .WatchTopology(
              Proto{"name: '" + name_ + "'"}, [](const auto&) { return true; },
              options)
          .IgnoreError();
    });
    std::this_thread::sleep_for(std::chrono::seconds(1));
    answers_ = 0;
    Latencies seconds = Measure();
    Require(answers_ > 0, "the flood got no route");
    for (std::jthread& caller : callers) caller.request_stop();
    return seconds;
  }

 private:
  static std::string TokenOf(const std::string& role) {
    return role + "-0123456789abcdef";
  }

  // With a bandwidth, so that it reads the books too.
  static v1::RouteSpec HeavyRoute(test::Random& random) {
    return Proto{absl::StrCat(
        "source: 'n", random.Between(0, kSites / 2 - 1), "' destination: 'n",
        random.Between(kSites / 2, kSites - 1),
        "' max_paths: 8 bandwidth: 1 search { max_work: 1000000 }")};
  }

  std::string WritePolicy() const {
    std::string principals;
    for (const std::string role : {"read", "provision", "administer"}) {
      scratch_.Write(role, TokenOf(role));
      absl::StrAppendFormat(
          &principals, R"(%s{"name": "%s", "role": "%s", "token_file": "%s"})",
          principals.empty() ? "" : ",", role, role, role);
    }
    return scratch_.Write("access", R"({"principals": [)" + principals + "]}");
  }

  // Each on a connection of its own, as from another machine.
  Client As(const std::string& role, int attempts) const {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    return Client(Connect(
        grpc::CreateCustomChannel(
            server_.address(), grpc::InsecureChannelCredentials(), arguments),
        {.retry = {.max_attempts = attempts}, .token = TokenOf(role)}));
  }

  const int seed_;
  const bool same_;
  const std::string name_ = same_ ? "large" : "net";
  const test::Scratch scratch_;
  const test::ServerProcess server_;
  const Client reader_ = As("read", 100);
  // A refusal of these would end the benchmark.
  const Client oss_ = As("provision", 1);
  const Client noc_ = As("administer", 1);
  std::atomic<int> answers_ = 0;
};

// The median draw, and the worst in brackets.
std::string OverDraws(const std::vector<Latencies>& draws,
                      std::vector<double> Latencies::*call, double share) {
  std::vector<double> figures(draws.size());
  for (size_t i = 0; i < draws.size(); ++i)
    figures[i] = Quantile(draws[i].*call, share);
  return Millis(Median(figures)) + " (" + Millis(Quantile(figures, 1)) + ")";
}

// Of the draws, those whose 99th percentiles are both at most 5 times the idle
// ones, or 100 ms.
size_t CountInTime(const std::vector<Latencies>& idle,
                   const std::vector<Latencies>& draws) {
  size_t count = 0;
  for (size_t i = 0; i < draws.size(); ++i) {
    const auto in_time = [&](std::vector<double> Latencies::*call) {
      return Quantile(draws[i].*call, 0.99) <=
             std::max(0.1, 5 * Quantile(idle[i].*call, 0.99));
    };
    count += in_time(&Latencies::cuts) && in_time(&Latencies::bookings) ? 1 : 0;
  }
  return count;
}

}  // namespace

void Flood() {
  const std::vector<FloodKind> floods = {
      {"None", 0, 0, 0},
      {"64 callers of routes", 64, 0, 0},
      {"And 256 streams of routes", 64, 256, 0},
      {"And 128 streams, 128 watchers", 64, 128, 128}};
  Heading(absl::StrCat(
              kRounds,
              " cuts and bookings under a flood of heavy reads: the median of ",
              kFloodDraws, " draws, and the worst"),
          {"Store", "Network", "Flood", "Cut, median", "Cut, 99%",
           "Booking, median", "Booking, 99%", "Draws in time"});
  for (const auto& [shared, same] :
       {std::pair(false, false), std::pair(false, true), std::pair(true, false),
        std::pair(true, true)}) {
    std::vector<std::vector<Latencies>> draws(floods.size());
    for (int seed = 1; seed <= kFloodDraws; ++seed) {
      std::optional<test::PrivatePostgres> postgres;
      Flooded server(shared ? postgres.emplace().store() : "", seed, same);
      draws[0].push_back(server.Measure());
      for (size_t i = 1; i < floods.size(); ++i)
        draws[i].push_back(server.MeasureUnder(floods[i]));
    }
    for (size_t i = 0; i < floods.size(); ++i) {
      Row({shared ? "PostgreSQL" : "SQLite", same ? "The flooded" : "Another",
           floods[i].name, OverDraws(draws[i], &Latencies::cuts, 0.5),
           OverDraws(draws[i], &Latencies::cuts, 0.99),
           OverDraws(draws[i], &Latencies::bookings, 0.5),
           OverDraws(draws[i], &Latencies::bookings, 0.99),
           i == 0 ? "" : OutOf(CountInTime(draws[0], draws[i]), kFloodDraws)});
    }
  }
}

}  // namespace nines::bench
