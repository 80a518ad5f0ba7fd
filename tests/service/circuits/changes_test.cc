// The books as the network changes under them.
#include "tests/service/circuits/books_fixture.h"

namespace nines::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class Changes : public BooksTest {
 protected:
  Changes() {
    Value(AdoptTable(
        "id,source,destination,path,path_2,disjoint,max_delay_ms,diverse_from,"
        "diversity\n"
        "relay,D,E,de1,de2,srlg,5,,\n"
        "north,A,D,ab;bd,,,,,\n"
        "south,A,D,ad,,,,north,srlg\n"));
  }

  // "relay 1", with the number of each event's kind.
  std::string Events(uint64_t after = 0) {
    return absl::StrJoin(EventsSoFar(client_, "net", after), ", ",
                         [](std::string* out, const auto& event) {
                           absl::StrAppend(out, event.id(), " ", event.kind());
                         });
  }
};

TEST_F(Changes, AnImpairmentNamesItsElementAndClearsWithIt) {
  const v1::Reservation slow =
      Patch("links { id: 'de2' delay_ms: 25 }").impaired(0);
  EXPECT_EQ(Broken(slow), "delay");
  EXPECT_EQ(IdsOf(slow.findings(0).elements()), "de2");
  EXPECT_EQ(slow.findings(0).value(), 25);
  EXPECT_EQ(Broken(Patch("mark_down" + Link("de1")).impaired(0)),
            "protection-lost delay");
  EXPECT_DOUBLE_EQ(Get("relay").unavailability(), 0.002);
  EXPECT_EQ(Get("relay").path_states(0).state(), v1::PATH_STATE_DOWN);
  EXPECT_THAT(Patch("mark_up" + Link("de1")).still_impaired(),
              ElementsAre("relay"));
  EXPECT_THAT(Patch("links { id: 'de2' delay_ms: 5 }").restored(),
              ElementsAre("relay"));
  EXPECT_EQ(Events(), "relay 1, relay 1, relay 1, relay 2");
  EXPECT_EQ(Events(3), "relay 2");
}

TEST_F(Changes, DiversityIsCheckedFromBothSides) {
  EXPECT_EQ(IdsOf(Patch("links { id: 'ad' srlgs: 'duct' }").impaired()),
            "north south");
  EXPECT_EQ(Get("north").findings(0).other(), "south");
  Value(client_.ReleaseReservation(Proto{"topology: 'net' id: 'north'"}));
  EXPECT_EQ(Events(2), "north 4, south 2");
}

TEST_F(Changes, AnIdThatIsBookedAgainStillKeepsApart) {
  Value(client_.ReleaseReservation(Proto{"topology: 'net' id: 'north'"}));
  const v1::Reservation again = Value(client_.Reserve(Proto{
      "topology: 'net' booking { id: 'north' route { source: 'A' destination: "
      "'D' max_paths: 1 objective: OBJECTIVE_FEWEST_HOPS } }"}));
  EXPECT_EQ(again.route().paths(0).links_size(), 2);
  EXPECT_EQ(Events(), "");
}

TEST_F(Changes, FiltersChooseByElementStateAndImpairment) {
  Value(client_.Reserve(
      Proto{"topology: 'net' booking { id: 'held' hold_seconds: 900 route { "
            "source: 'A' destination: 'C' max_paths: 1 } }"}));
  Patch("mark_down" + Link("bd") + "mark_down" + Link("de1"));
  EXPECT_EQ(Listed("elements" + Link("ad") + "elements" + Link("de2")),
            "relay south");
  EXPECT_EQ(Listed("elements { kind: ELEMENT_KIND_NODE id: 'D' }"),
            "north relay south");
  const std::string duct = "elements { kind: ELEMENT_KIND_SRLG id: 'duct' } ";
  EXPECT_EQ(Listed(duct), "held north");
  EXPECT_EQ(Listed(duct + "state: RESERVATION_STATE_CONFIRMED"), "north");
  EXPECT_EQ(Listed("state: RESERVATION_STATE_HELD"), "held");
  EXPECT_EQ(Listed("impaired: true"), "north relay");
  EXPECT_EQ(Listed(duct + "impaired: true"), "north");
  EXPECT_EQ(Listed("impairments: IMPAIRMENT_PROTECTION_LOST"), "relay");
  EXPECT_THAT(client_.ListReservations(Proto{
                  "topology: 'net' filter { elements" + Link("zz") + "}"}),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "zz"));
}

TEST_F(Changes, ALongAnswerGoesOnInTheList) {
  const auto report =
      Patch("page_size: 1 mark_down { kind: ELEMENT_KIND_NODE id: 'D' }");
  EXPECT_EQ(IdsOf(report.impaired()), "north");
  EXPECT_EQ(report.impaired_count(), 3);
  EXPECT_EQ(IdsOf(ListAll(
                client_, Proto{"topology: 'net' filter { impaired_by_revision: "
                               "2 } page_token: '" +
                               report.next_page_token() + "'"})),
            "relay south");
}

TEST_F(Changes, AWatcherHearsOfAnExpiryThatNoCallCauses) {
  Value(client_.Reserve(
      Proto{"topology: 'net' booking { id: 'brief' hold_seconds: 0.05 route { "
            "source: 'A' destination: 'C' } }"}));
  std::string heard;
  Check(client_.FollowReservations(
      Proto{"topology: 'net' after_sequence: 0"}, [&](const auto& event) {
        heard = event.id() + v1::ReservationEventKind_Name(event.kind());
        return false;
      }));
  EXPECT_EQ(heard, "briefRESERVATION_EVENT_KIND_EXPIRED");
  EXPECT_THAT(
      client_.WatchReservations(Proto{"topology: 'net' after_sequence: 2"},
                                [](const auto&) { return false; }),
      FailsWith(v1::ERROR_REASON_EVENTS_MISSING, "at event 1"));
}

TEST_F(Changes, TheAuditRecordSaysWhatChanged) {
  Patch("links { id: 'ad' delay_ms: 12 } remove" + Link("ef"));
  const auto records = Value(client_.ListAuditRecords({})).records();
  const v1::AuditRecord& record = *records.rbegin();
  ASSERT_EQ(record.change_count(), 2);
  EXPECT_THAT(record.changes(),
              Contains(EqualsProto(Proto{
                  "element" + Link("ad") +
                  "kind: CHANGE_KIND_CHANGED fields { field: 'delay_ms' from: "
                  "'9' to: '12' }"})));
  EXPECT_THAT(record.detail(), HasSubstr("link ef"));
}

class Sheets : public BooksTest {
 protected:
  Sheets() {
    Put(client_, "sheet", Sheet(kRail + kRoad));
    Value(client_.Reserve(
        Proto{"topology: 'sheet' booking { id: 'c1' route { source: 'A' "
              "destination: 'B' max_paths: 1 bandwidth: 10 } }"}));
  }

  static v1::Topology Sheet(const std::string& rows) {
    return TopologyFromCsv("source,target,length_km,capacity,srlgs\n" + rows);
  }
  absl::StatusOr<v1::PatchTopologyResponse> Sync(const std::string& rows,
                                                 const std::string& more = "") {
    v1::SyncTopologyRequest request = Proto{"name: 'sheet' " + more};
    *request.mutable_topology() = Sheet(rows);
    return client_.SyncTopology(request);
  }
  // "L1 10", in the order of the rows.
  std::string Lengths() {
    const auto stored = Value(client_.GetTopology(Proto{"name: 'sheet'"}));
    return absl::StrJoin(stored.topology().links(), ", ",
                         [](std::string* out, const v1::Link& link) {
                           absl::StrAppend(out, link.id(), " ",
                                           link.length_km(),
                                           link.down() ? " down" : "");
                         });
  }

  const std::string kRail = "A,B,10,10,rail\n";
  const std::string kRoad = "A,B,90,10,road\n";
};

TEST_F(Sheets, SortingAndAddingRowsMovesNoCircuit) {
  Put(client_, "sheet", Sheet("A,D,5,10,\n" + kRoad + kRail));
  EXPECT_EQ(Lengths(), "L3 5, L2 90, L1 10");
  const v1::Reservation diverse = Value(client_.Reserve(
      Proto{"topology: 'sheet' booking { id: 'c2' route { source: 'A' "
            "destination: 'B' max_paths: 1 diverse_from: 'c1' } }"}));
  EXPECT_EQ(diverse.route().paths(0).length_km(), 90);
}

TEST_F(Sheets, BookedParallelsThatCannotBeToldApartAreRefused) {
  EXPECT_THAT(Sync("A,B,50,10,x\nA,B,60,10,y\n"),
              FailsWith(v1::ERROR_REASON_AMBIGUOUS_LINKS, "id column"));
  EXPECT_THAT(Sync("A,B,10,10,road\nA,B,90,10,rail\n"),
              FailsWith(v1::ERROR_REASON_AMBIGUOUS_LINKS, "L1"));
  EXPECT_THAT(Sync(kRoad), FailsWith(v1::ERROR_REASON_IN_USE, "c1"));
  Value(Sync("A,B,91,10,road\nA,B,11,10,rail\n"));
  EXPECT_EQ(Lengths(), "L2 91, L1 11");
}

TEST_F(Sheets, AReplacedCableDoesNotInheritABooking) {
  const std::string other = kRoad + "A,B,400,10,sea\n";
  EXPECT_THAT(Sync(other), FailsWith(v1::ERROR_REASON_AMBIGUOUS_LINKS, "L1"));
  EXPECT_EQ(IdsOf(Value(Sync(kRoad, "force: true")).impaired()), "c1");
  EXPECT_THAT(Value(Sync(other)).still_impaired(), ElementsAre("c1"));
  EXPECT_THAT(Value(Sync(other + kRail)).restored(), ElementsAre("c1"));
}

TEST_F(Sheets, TwinsAndIdsThatChangedPlacesAreNamed) {
  v1::SyncTopologyRequest exported = Proto{"name: 'sheet'"};
  *exported.mutable_topology() = Sheet(kRoad + kRail);
  exported.mutable_topology()->clear_numbered_links();
  EXPECT_THAT(Value(client_.SyncTopology(exported)).warnings(),
              Contains(HasSubstr("give the sheet without them: L1")));
  EXPECT_THAT(Value(Sync(kRoad + kRoad + kRail)).warnings(),
              Contains(HasSubstr("an id column can confirm: L1")));
}

TEST_F(Sheets, ASyncKeepsTheUnitOfCapacity) {
  v1::Topology in_units = Sheet(kRail);
  in_units.set_capacity_unit("VC-4");
  Put(client_, "units", in_units);
  v1::SyncTopologyRequest sync = Proto{"name: 'units'"};
  *sync.mutable_topology() = Sheet(kRail);
  EXPECT_EQ(Value(client_.SyncTopology(sync)).change_count(), 0);
}

TEST_F(Sheets, ASyncKeepsACutAndAPutNamesIt) {
  Value(client_.PatchTopology(
      Proto{"name: 'sheet' expected_revision: 1 mark_down" + Link("L1")}));
  const auto report = Value(Sync("A,B,95,10,road\n" + kRail));
  EXPECT_EQ(Lengths(), "L2 95, L1 10 down");
  EXPECT_EQ(report.change_count(), 1);
  EXPECT_THAT(report.still_impaired(), ElementsAre("c1"));

  v1::PreviewChangeRequest preview = Proto{"put { name: 'sheet' }"};
  *preview.mutable_put()->mutable_topology() = Sheet(kRail + kRoad);
  EXPECT_THAT(Value(client_.PreviewChange(preview)).restored(),
              ElementsAre("c1"));
  EXPECT_EQ(Lengths(), "L2 95, L1 10 down");
  EXPECT_THAT(Value(client_.PutTopology(preview.put())).warnings(),
              Contains(HasSubstr("link L1")));
  EXPECT_EQ(Lengths(), "L1 10, L2 90");
}

}  // namespace
}  // namespace nines::test
