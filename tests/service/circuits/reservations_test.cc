// Reservations and live changes, through a real server.
#include <atomic>
#include <thread>

#include "service/formats/request_table.h"
#include "service/routing/bandwidth.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::ElementsAre;

class Reservations : public ServiceTest {
 protected:
  Reservations() {
    Put(client_, "net",
        Proto{
            R"(capacity_unit: "VC-4" nodes { id: "a" } nodes { id: "b" } nodes { id: "c" }
      links { id: "x" source: "a" target: "b" unavailability: 0.01 capacity: 2 }
      links { id: "y" source: "a" target: "b" unavailability: 0.02 capacity: 2 }
      links { id: "z" source: "a" target: "b" unavailability: 0.03 capacity: 2 }
      links { id: "spur" source: "b" target: "c" unavailability: 0 capacity: 3 })"});
  }

  static std::string Booking(const std::string& id, const std::string& route) {
    return "{ id: '" + id + "' route { source: 'a' " + route + " } }";
  }
  absl::StatusOr<v1::Reservation> Reserve(const std::string& id,
                                          const std::string& route) {
    return client_.Reserve(
        Proto{"topology: 'net' booking " + Booking(id, route)});
  }
  absl::StatusOr<v1::PatchTopologyResponse> Patch(const std::string& change) {
    const uint32_t revision =
        Value(client_.GetTopology(Proto{"name: 'net'"})).info().revision();
    return client_.PatchTopology(
        Proto{"name: 'net' expected_revision: " + std::to_string(revision) +
              " " + change});
  }
  static Proto Named(const std::string& id) {
    return {"topology: 'net' id: '" + id + "'"};
  }
  int Count() {
    return Value(client_.ListReservations(Proto{"topology: 'net'"}))
        .reservations_size();
  }
};

std::string Links(const v1::Route& route) {
  std::string links;
  for (const v1::Path& path : route.paths()) links += path.links(0);
  return links;
}

const std::string kOnePath = "destination: 'b' availability: 0.9 bandwidth: 1 ";

TEST_F(Reservations, ThreeDiverseRequestsGetOneLinkEach) {
  EXPECT_EQ(Links(Value(Reserve("1", kOnePath)).route()), "x");
  EXPECT_EQ(Links(Value(Reserve("2", kOnePath + "diverse_from: '1'")).route()),
            "y");
  EXPECT_EQ(
      Links(Value(Reserve("3", kOnePath + "diverse_from: ['1', '2']")).route()),
      "z");
  const v1::Reservation fourth =
      Value(Reserve("4", kOnePath + "diverse_from: ['1', '2', '3']"));
  EXPECT_EQ(fourth.route().shortfall().reason(),
            v1::SHORTFALL_REASON_EXCLUSIONS);
  EXPECT_EQ(Count(), 3);
  EXPECT_THAT(Reserve("4", kOnePath + "diverse_from: '9'"),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "\"9\""));
}

TEST_F(Reservations, RepeatingReturnsTheFirstAnswer) {
  const v1::Reservation first =
      Value(Reserve("1", "destination: 'b' bandwidth: 2"));
  EXPECT_THAT(Value(Reserve("1", "destination: 'b' bandwidth: 2")),
              EqualsProto(first));
  EXPECT_THAT(Reserve("1", "destination: 'b' bandwidth: 1"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "another"));
  EXPECT_TRUE(Value(client_.ReleaseReservation(Named("1"))).released());
  EXPECT_FALSE(Value(client_.ReleaseReservation(Named("1"))).released());
}

TEST_F(Reservations, ASharedLinkIsChargedForEachPath) {
  const std::string pair = "destination: 'c' min_paths: 2 bandwidth: 1";
  EXPECT_EQ(Links(Value(Reserve("1", pair)).route()), "xy");
  const v1::Shortfall refused = Value(Reserve("2", pair)).route().shortfall();
  EXPECT_EQ(refused.reason(), v1::SHORTFALL_REASON_BANDWIDTH);
  EXPECT_THAT(
      refused.elements(),
      ElementsAre(EqualsProto(Proto{"kind: ELEMENT_KIND_LINK id: 'spur'"})));
  // A fixed path is not charged, and plain route calls see the bookings too.
  const std::string protect =
      "destination: 'c' bandwidth: 1 fixed_paths { links: ['x', 'spur'] }";
  EXPECT_EQ(Links(Value(Reserve("2", protect)).route()), "xy");
  const v1::Route none = Value(client_.ComputeRoute(
      Proto{"topology { name: 'net' } route { source: 'a' destination: 'c' "
            "bandwidth_unit: 'VC-12' }"}));
  EXPECT_EQ(none.shortfall().reason(), v1::SHORTFALL_REASON_BANDWIDTH);
  EXPECT_EQ(none.shortfall().elements_size(), 1);
}

TEST_F(Reservations, ABatchIsAllOrNothing) {
  const std::string big = "destination: 'b' max_paths: 1 bandwidth: 2";
  std::string batch = "topology: 'net'";
  for (const char* id : {"1", "2", "3"})
    batch += " bookings " + Booking(id, big);
  const auto refused = Value(
      client_.ReserveBatch(Proto{batch + " bookings " + Booking("4", big)}));
  EXPECT_FALSE(refused.booked());
  EXPECT_EQ(refused.reservations(0).id(), "4");
  EXPECT_EQ(Count(), 0);
  EXPECT_TRUE(Value(client_.ReserveBatch(Proto{batch})).booked());
  EXPECT_TRUE(Value(client_.ReserveBatch(Proto{batch})).booked());
  EXPECT_EQ(Count(), 3);
}

TEST_F(Reservations, RacingCallersFillTheLinksAndNoMore) {
  std::atomic<int> booked = 0;
  {
    std::vector<std::jthread> callers(8);
    for (size_t caller = 0; caller < callers.size(); ++caller) {
      callers[caller] = std::jthread([&, caller] {
        for (int i = 0; i < 6; ++i) {
          const auto reservation = Value(
              Reserve(std::to_string(caller * 10 + i),
                      "destination: 'b' max_paths: 1 bandwidth_unit: 'VC-3'"));
          booked +=
              reservation.state() == v1::RESERVATION_STATE_CONFIRMED ? 1 : 0;
          if (caller == 0)
            Value(Patch("links { id: 'x' cost: " + std::to_string(i) + " }"));
        }
      });
    }
  }
  EXPECT_EQ(booked, 18);
  EXPECT_EQ(Count(), 18);
}

TEST_F(Reservations, AChangeNamesWhatFellAndReroutingMendsIt) {
  Value(Reserve("pair", "destination: 'b' availability: 0.999 bandwidth: 2"));
  const auto impact =
      Value(Patch("mark_down { kind: ELEMENT_KIND_LINK id: 'y' }"));
  ASSERT_EQ(impact.impaired_size(), 1);
  EXPECT_THAT(
      impact.impaired(0).impairments(),
      ElementsAre(v1::IMPAIRMENT_BELOW_TARGET, v1::IMPAIRMENT_PROTECTION_LOST));
  EXPECT_DOUBLE_EQ(impact.impaired(0).unavailability(), 0.01);

  const auto worse =
      Value(Patch("mark_down { kind: ELEMENT_KIND_LINK id: 'z' }"));
  EXPECT_THAT(worse.still_impaired(), ElementsAre("pair"));
  const auto stuck = Value(client_.RerouteReservation(Named("pair")));
  EXPECT_FALSE(stuck.rerouted());
  EXPECT_EQ(Links(Value(client_.GetReservation(Named("pair"))).route()), "xy");

  Value(Patch("mark_up { kind: ELEMENT_KIND_LINK id: 'z' }"));
  EXPECT_EQ(Links(Value(client_.RerouteReservation(Named("pair")))
                      .reservation()
                      .route()),
            "xz");
  EXPECT_TRUE(
      Value(client_.GetReservation(Named("pair"))).impairments().empty());
  Value(Patch("mark_up { kind: ELEMENT_KIND_LINK id: 'y' }"));
  EXPECT_EQ(Links(Value(Reserve("next", kOnePath)).route()), "y");
}

TEST_F(Reservations, ReroutingKeepsTheDiversityThatOthersAskedFor) {
  Value(Reserve("1", kOnePath));
  Value(Reserve("2", kOnePath + "diverse_from: '1'"));
  Value(Patch("mark_down { kind: ELEMENT_KIND_LINK id: 'x' }"));
  EXPECT_EQ(Links(Value(client_.RerouteReservation(Named("1"))).route()), "z");
}

TEST_F(Reservations, WhatIsBookedGoesOnlyByForceAndNeverSilently) {
  Value(Reserve("1", "destination: 'c' max_paths: 1 bandwidth: 2"));
  const auto in_use = v1::ERROR_REASON_IN_USE;
  const std::string shrink = "links { id: 'x' capacity: 1 } ";
  const std::string remove = "remove { kind: ELEMENT_KIND_NODE id: 'c' } ";
  EXPECT_THAT(Patch(shrink),
              FailsWith(in_use, "link \"x\" below the 2 booked"));
  EXPECT_THAT(Patch(remove), FailsWith(in_use, "reservation \"1\""));
  EXPECT_THAT(Patch("links { id: 'x' target: 'c' }"),
              FailsWith(in_use, "moves"));
  EXPECT_THAT(
      client_.PutTopology(Proto{
          "name: 'net' topology { capacity_unit: 'VC-4' nodes { id: 'a' } }"}),
      FailsWith(in_use, "\"1\""));
  EXPECT_THAT(client_.DeleteTopology(Proto{"name: 'net'"}),
              FailsWith(in_use, "1 reservation"));
  EXPECT_EQ(Value(Patch("links { id: 'spur' capacity: 2 }")).info().revision(),
            2);

  EXPECT_THAT(Value(Patch(shrink + "force: true")).impaired(0).impairments(),
              ElementsAre(v1::IMPAIRMENT_OVERBOOKED));
  Value(Patch("links { id: 'z' cost: 5 }"));
  EXPECT_THAT(Value(Patch(remove + "force: true")).impaired(0).impairments(),
              testing::Contains(v1::IMPAIRMENT_PATH_REMOVED));
  EXPECT_EQ(Count(), 1);
  EXPECT_THAT(Value(client_.DeleteTopology(Proto{"name: 'net' force: true"}))
                  .released_reservations(),
              ElementsAre("1"));
}

TEST_F(Reservations, APatchChangesOnlyWhatItGives) {
  Value(Patch(R"(srlgs { id: "duct" unavailability: 0.5 } nodes { id: "d" }
                 links { id: "x" availability: 0.5 srlgs: "duct" } links { id: "w" source: "c" target: "d" })"));
  Value(Patch("remove { kind: ELEMENT_KIND_SRLG id: 'duct' }"));
  const v1::Topology topology =
      Value(client_.GetTopology(Proto{"name: 'net'"})).topology();
  EXPECT_THAT(
      topology.links(0),
      EqualsProto(Proto{
          "id: 'x' source: 'a' target: 'b' availability: 0.5 capacity: 2"}));
  EXPECT_EQ(topology.links_size(), 5);
  EXPECT_THAT(client_.PatchTopology(Proto{"name: 'net' expected_revision: 2"}),
              FailsWith(v1::ERROR_REASON_REVISION_MISMATCH, "revision 3"));
  EXPECT_THAT(
      Patch("links { id: 'v' }"),
      FailsWith(v1::ERROR_REASON_INVALID_TOPOLOGY, "source is missing"));
  EXPECT_THAT(Patch("mark_down { kind: ELEMENT_KIND_LINK id: 'spu' }"),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "spur"));
}

TEST_F(Reservations, AWatchSeesEachRevisionAndTheEnd) {
  std::vector<uint32_t> revisions;
  const absl::Status end = client_.WatchTopology(
      Proto{"name: 'net'"}, [&](const v1::TopologyInfo& info) {
        revisions.push_back(info.revision());
        if (info.revision() == 1) {
          for (const std::string cost : {"2", "3"})
            Value(Patch("links { id: 'x' cost: " + cost + " }"));
        }
        if (info.revision() == 3)
          Value(client_.DeleteTopology(Proto{"name: 'net'"}));
        return true;
      });
  EXPECT_THAT(revisions, ElementsAre(1, 2, 3));
  EXPECT_THAT(end, FailsWith(v1::ERROR_REASON_NOT_FOUND, "net"));
}

TEST_F(Reservations, ARequestUnderWayKeepsItsSnapshot) {
  v1::ComputeRoutesRequest request = Proto{"topology { name: 'net' }"};
  const v1::RouteSpec spec = Proto{"source: 'a' destination: 'b'"};
  for (int i = 0; i < 20'000; ++i) *request.add_routes() = spec;
  int on_first_revision = 0;
  Check(client_.ComputeRoutes(request, [&](const v1::Route& route) {
    if (on_first_revision == 0)
      Value(Patch("mark_down { kind: ELEMENT_KIND_LINK id: 'x' }"));
    on_first_revision += route.revision() == 1 && Links(route) == "xy" ? 1 : 0;
    return true;
  }));
  EXPECT_EQ(on_first_revision, request.routes_size());
}

TEST(Bandwidth, UnderstandsSdhContainers) {
  const auto charge = [](const std::string& text,
                         const std::string& unit) -> absl::StatusOr<double> {
    v1::RouteSpec spec;
    Check(ParseBandwidth(text, spec));
    return ChargeOf(spec, Proto{"capacity_unit: '" + unit + "'"});
  };
  EXPECT_EQ(Value(charge("2.5e1", "")), 25);
  EXPECT_EQ(Value(charge("VC-3", "VC-12")), 21);
  EXPECT_EQ(Value(charge("3xvc3", "VC-4")), 1);
  EXPECT_EQ(Value(charge("2 × STM-16", "VC-4")), 32);
  EXPECT_EQ(Value(charge("VC-4-4c", "STM-1")), 4);
  EXPECT_DOUBLE_EQ(Value(charge("STM-4", "Mbit/s")), 622.08);
  EXPECT_DOUBLE_EQ(Value(charge("100 Mbit/s", "Gbit/s")), 0.1);
  EXPECT_THAT(charge("VC-4", ""),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "capacity_unit"));
  EXPECT_THAT(charge("STM-3", "VC-4"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "not known"));
  EXPECT_THAT(charge("2 Mbit/s", "VC-4"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "containers"));
}

}  // namespace
}  // namespace nines::test
