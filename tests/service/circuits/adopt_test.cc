// Booking circuits on the paths that they have, and exporting them.
#include "tests/service/circuits/books_fixture.h"

namespace nines::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

using Adoptions = BooksTest;

const std::string kAdoptedHeader =
    "id,source,destination,path,path_2,bandwidth,disjoint\n";

TEST_F(Adoptions, ChargeEachPathAndMarkWhatBreaksARule) {
  const std::string table = kAdoptedHeader +
                            "ducted,A,D,ac;cd,ab;bd,3,srlg\n"
                            "sound,A,B,ab,,4,\n";
  EXPECT_EQ(Value(AdoptTable(table, "dry_run: true")).new_count(), 2);
  EXPECT_EQ(Listed(), "");
  EXPECT_EQ(IdsOf(Value(AdoptTable(table)).impaired()), "ducted");
  EXPECT_THAT(Get("ducted").route().paths(0).links(), ElementsAre("ac", "cd"));
  EXPECT_EQ(Listed("impaired: true"), "ducted");
  const v1::AdoptionResult again = Value(AdoptTable(table));
  EXPECT_EQ(again.new_count(), 0);
  EXPECT_EQ(again.existing_count(), 2);
  EXPECT_EQ(Usage().links(0).booked(), 7);
  EXPECT_EQ(Usage().links(0).free(), 3);
}

TEST_F(Adoptions, AreAllOrNone) {
  Value(AdoptTable(kAdoptedHeader + "old,A,B,ab,,6,\n"));
  const std::string fine = kAdoptedHeader + "fine,E,F,ef,,1,\n";
  EXPECT_THAT(AdoptTable(fine + "gap,A,D,ab;cd,,1,\n"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "gap"));
  EXPECT_THAT(AdoptTable(fine + "old,A,B,ab,,5,\n"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "bandwidth 6"));
  const std::string too_much = fine + "big,A,B,ab,,5,\n";
  const v1::AdoptionResult refused = Value(AdoptTable(too_much));
  EXPECT_FALSE(refused.accepted());
  EXPECT_EQ(refused.overbooked(0).booked(), 11);
  EXPECT_EQ(Listed(), "old");

  EXPECT_TRUE(Value(AdoptTable(too_much, "force: true")).accepted());
  EXPECT_EQ(Listed("impairments: IMPAIRMENT_OVERBOOKED"), "big old");
  Value(client_.ReleaseReservation(Proto{"topology: 'net' id: 'big'"}));
  EXPECT_EQ(Listed("impaired: true"), "");
}

TEST_F(Adoptions, ARowThatLacksAStoredRuleIsAnotherBooking) {
  const std::string header =
      "id,source,destination,path,diverse_from,exclude_links\n";
  Value(AdoptTable(header + "one,A,D,ad,,ef\ntwo,A,B,ab,one,\n"));
  EXPECT_THAT(AdoptTable(header + "one,A,D,ad,,\n"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "exclude_links ef"));
  const std::string plain = header + "two,A,B,ab,,\n";
  EXPECT_THAT(AdoptTable(plain),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "diverse_from one"));
  Value(client_.ReleaseReservation(Proto{"topology: 'net' id: 'one'"}));
  EXPECT_EQ(Value(AdoptTable(plain)).existing_count(), 1);
}

TEST_F(Adoptions, NameTheReservationsThatTheyImpair) {
  const std::string header =
      "id,source,destination,path,bandwidth,diverse_from\n";
  Value(
      AdoptTable(header + "full,A,B,ab,10,\nnear,A,D,ad,1,\nfar,E,F,ef,1,\n"));
  v1::AdoptCircuitsRequest request = Proto{"topology: 'net' force: true"};
  *request.mutable_circuits() =
      Table(header + "x,A,B,ab,1,\ny,A,D,ad,1,near\n");
  v1::Adoption last;
  Check(client_.AdoptCircuits(request, [&](const v1::Adoption& part) {
    last = part;
    return true;
  }));
  EXPECT_THAT(last.warnings(), Contains(testing::EndsWith(": full, near")));
  EXPECT_EQ(Listed("impaired: true"), "full near x y");
}

TEST_F(Adoptions, NamedPathsAreChargedAndFixedOnesWarnThatTheyAreNot) {
  const auto reserve = [&](const std::string& id, const std::string& route,
                           const std::string& paths) {
    return Value(client_.Reserve(Proto{
                     "topology: 'net' booking { id: '" + id +
                     "' route { source: 'A' destination: 'D' max_paths: 1 " +
                     route + " } " + paths + " }"}))
        .route();
  };
  const std::string path = "paths { links: ['ab', 'bd'] }";
  EXPECT_EQ(reserve("1", "bandwidth: 10", path).outcome(), v1::OUTCOME_MET);
  EXPECT_EQ(reserve("2", "bandwidth: 1", path).shortfall().reason(),
            v1::SHORTFALL_REASON_BANDWIDTH);
  EXPECT_THAT(reserve("3", "bandwidth: 500 fixed_" + path, "").warnings(),
              Contains(HasSubstr("not charged")));
  EXPECT_EQ(Listed(), "1 3");
  EXPECT_EQ(Usage().links(0).booked(), 10);
}

TEST_F(Adoptions, AnExportIsReadBackWhole) {
  for (
      const char* booking :
      {R"(id: "=1+1" route { source: "A" destination: "E" availability: 0.9999
           disjoint { srlgs: true } max_delay_ms: 20.5 bandwidth: 0.1 max_hops: 4
           max_delay_difference_ms: 9 max_length_km: 1234 via: "D" })",
       R"(id: "a, \"b\"; c" hold_seconds: 5000 route { source: "A" destination: "D"
           other_destinations: "B" diverse_from: "=1+1" diversity { links: true }
           exclude { kind: ELEMENT_KIND_NODE id: "F" } max_unavailability: 0.25
           objective: OBJECTIVE_FEWEST_HOPS search { max_work: 99999 seed: 7 } })",
       R"(id: "007" route { source: "D" destination: "E" bandwidth: 2
           fixed_paths { links: "de2" } min_paths: 2 })",
       R"(id: "ñ" route { source: "F" destination: "E" } paths { links: "ef" })"}) {
    ASSERT_EQ(Value(client_.Reserve(Proto{absl::StrCat(
                        "topology: 'net' booking {", booking, "}")}))
                  .route()
                  .outcome(),
              v1::OUTCOME_MET)
        << booking;
  }
  const auto exported = [&] {
    return Value(client_.ExportReservations(Proto{"topology: 'net'"}))
        .content();
  };
  const std::string table = exported();
  const v1::Usage usage = Usage();
  std::vector<v1::Reservation> before =
      ListAll(client_, Proto{"topology: 'net'"});
  EXPECT_EQ(Value(AdoptTable(table)).existing_count(), 4);
  for (const v1::Reservation& reservation : before) {
    v1::ReleaseReservationRequest release = Proto{"topology: 'net'"};
    release.set_id(reservation.id());
    Value(client_.ReleaseReservation(release));
  }
  EXPECT_EQ(Value(AdoptTable(table)).new_count(), 4);
  EXPECT_EQ(exported(), table);
  EXPECT_THAT(Usage(), EqualsProto(usage));
  auto after = ListAll(client_, Proto{"topology: 'net'"});
  for (size_t i = 0; i < before.size(); ++i) {
    // What a search proved is no part of a circuit.
    for (v1::Reservation* reservation : {&before[i], &after.at(i)}) {
      v1::Route paths;
      *paths.mutable_paths() = reservation->route().paths();
      *reservation->mutable_route() = paths;
    }
    EXPECT_THAT(after[i], EqualsProto(before[i]));
  }
}

}  // namespace
}  // namespace nines::test
