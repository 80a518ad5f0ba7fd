// Checking circuits that exist.
#include "tests/oracle/route_oracle.h"
#include "tests/service/circuits/books_fixture.h"

namespace nines::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class Checks : public BooksTest {
 protected:
  absl::StatusOr<v1::CircuitCheck> CheckTable(const std::string& table,
                                              const std::string& more = "") {
    v1::CheckCircuitsRequest request = Proto{"topology { name: 'net' }" + more};
    *request.mutable_circuits() = Table(table);
    return CheckAll(client_, request, &faults_);
  }

  std::vector<std::string> faults_;
};

std::string SharedBy(const v1::CheckedCircuit& circuit, bool unavoidable) {
  std::set<std::string> ids;
  for (const v1::RouteRisk& risk : circuit.shared_risks()) {
    if (risk.unavoidable() == unavoidable) ids.insert(risk.element().id());
  }
  return absl::StrJoin(ids, " ");
}

TEST_F(Checks, ImproveACircuitThatAnotherMustBeDiverseFrom) {
  const v1::CircuitCheck check =
      Value(CheckTable("id,source,destination,path,diverse_from\n"
                       "asked,A,D,ad,\nasker,A,D,ab;bd,asked\n",
                       "improve: true"));
  EXPECT_THAT(check.circuits(0).improvement().route().paths(0).links(),
              ElementsAre("ac", "cd"));
}

TEST_F(Checks, ACircuitOnItsLastPathIsExposed) {
  const std::string table =
      "id,source,destination,path,path_2\nc,A,D,ab;bd,ad\n";
  EXPECT_EQ(Value(CheckTable(table)).summary().exposed_count(), 0);
  Patch("mark_down" + Link("ad"));
  EXPECT_EQ(Value(CheckTable(table)).summary().avoidably_exposed_count(), 1);
}

TEST_F(Checks, NameEveryBadPathAndTheTwinOfABadRow) {
  EXPECT_FALSE(CheckTable("id,source,destination,path,path_2\n"
                          "c,A,D,ab,ac\nc,A,D,ad,\n")
                   .ok());
  EXPECT_THAT(faults_,
              ElementsAre(AllOf(HasSubstr("path 1"), HasSubstr("path 2")),
                          HasSubstr("also that of")));
}

TEST_F(Checks, WarnOfIdsThatCountRowsAndOfAnIdleDiversity) {
  v1::CheckCircuitsRequest request;
  *request.mutable_topology()->mutable_inline_topology() =
      TopologyFromCsv("source,target,unavailability\nA,B,0.1\n");
  *request.mutable_circuits() = Table(
      "id,source,destination,path,diversity\nc,A,B,L1,srlg\nd,A,B,A;B,\n");
  EXPECT_THAT(Value(CheckAll(client_, request)).warnings(),
              testing::IsSupersetOf({HasSubstr("1 path given as link ids"),
                                     HasSubstr("no diverse_from")}));
}

TEST_F(Checks, FindAHiddenDuctAndTellItFromABridge) {
  const v1::CircuitCheck check =
      Value(CheckTable("id,source,destination,path,path_2,disjoint\n"
                       "sound,A,D,ab;bd,ad,srlg\n"
                       "ducted,A,D,A;B;D,D;C;A,srlg\n"
                       "spur,A,F,ab;bd;de1;ef,ac;cd;de2;ef,\n"));
  ASSERT_EQ(IdsOf(check.circuits()), "spur ducted sound");
  const v1::CheckedCircuit& ducted = check.circuits(1);
  EXPECT_NEAR(ducted.unavailability(),
              0.0005 + 0.9995 * (1 - 0.999 * 0.999) * (1 - 0.998 * 0.998),
              1e-15);
  EXPECT_EQ(Broken(ducted), "disjointness");
  EXPECT_EQ(IdsOf(ducted.findings(0).elements()), "duct");
  EXPECT_EQ(SharedBy(check.circuits(0), false), "duct");
  EXPECT_EQ(SharedBy(check.circuits(0), true), "D E ef");
  EXPECT_EQ(Broken(check.circuits(2)), "");
  const v1::CheckSummary& summary = check.summary();
  EXPECT_EQ(summary.impaired_count(), 1);
  EXPECT_EQ(summary.avoidably_exposed_count(), 2);
  EXPECT_EQ(summary.risks(0).element().id(), "duct");
  EXPECT_EQ(summary.risks(0).protected_count(), 2);
}

TEST_F(Checks, NameEachRuleThatAColumnSets) {
  const v1::CircuitCheck check = Value(CheckTable(
      "id,source,destination,path,path_2,availability,max_delay_ms,"
      "max_delay_difference_ms,max_hops,max_length_km,diverse_from,bandwidth\n"
      "1,A,D,ad,,99.9%,,,,,,\n"
      "2,A,D,ad,,,8,,,,,\n"
      "3,A,D,ad,ab;bd,,,6.9,,,,\n"
      "4,A,D,ab;bd,,,,,1,,,\n"
      "5,A,D,ad,,,,,,89,,\n"
      "6,D,E,de1,,,,,,,7,\n"
      "7,D,F,de1;ef,,,,,,,,\n"
      "8,D,E,de2,,,,,,,,11\n"
      "9,A,D,ad,ac;cd,99.99%,9,5,2,90,8,10\n"));
  std::map<std::string, std::string> broken;
  for (const auto& circuit : check.circuits())
    broken[circuit.id()] = Broken(circuit);
  EXPECT_EQ(absl::StrJoin(broken, ",", absl::PairFormatter(" ")),
            "1 below-target,2 delay,3 delay-difference,4 hops,5 length,"
            "6 diversity,7 diversity,8 overbooked,9 ");
  ASSERT_EQ(check.summary().overbooked_size(), 1);
  EXPECT_EQ(check.summary().overbooked(0).free(), -1);
}

TEST_F(Checks, ReportEveryBadRowWithItsLine) {
  EXPECT_THAT(CheckTable("id,source,destination,path,max_hops,diverse_from\n"
                         "gap,A,D,ab;cd,,\n"
                         "good,A,D,ad,,\n"
                         "twin,A,E,A;D;E,,\n"
                         "hole,A,E,A;B;E,,\n"
                         "good,A,D,ad,,\n"
                         "cell,A,D,ad,many,\n"
                         "short,A,E,ad,,\n"
                         "lone,A,D,ad,,nobody\n"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "7 bad rows"));
  EXPECT_THAT(
      faults_,
      ElementsAre(AllOf(HasSubstr("line 2"), HasSubstr("gap after \"B\"")),
                  AllOf(HasSubstr("line 4"), HasSubstr("\"de1\", \"de2\"")),
                  AllOf(HasSubstr("line 5"), HasSubstr("no link joins \"B\"")),
                  AllOf(HasSubstr("line 6"), HasSubstr("line 3")),
                  AllOf(HasSubstr("line 7"), HasSubstr("many")),
                  AllOf(HasSubstr("line 8"), HasSubstr("ends at \"D\"")),
                  AllOf(HasSubstr("line 9"), HasSubstr("nobody"))));
}

TEST_F(Checks, ImproveKeepsAPathWhereThatSuffices) {
  const v1::CircuitCheck check = Value(
      CheckTable("id,source,destination,path,path_2,disjoint,max_delay_ms\n"
                 "ducted,A,D,ac;cd,ab;bd,srlg,\n"
                 "hopeless,A,D,ad,,,1\n"
                 "best,D,E,de1,de2,,\n",
                 "improve: true"));
  ASSERT_EQ(IdsOf(check.circuits()), "hopeless ducted best");
  EXPECT_EQ(check.circuits(0).improvement().route().outcome(),
            v1::OUTCOME_INFEASIBLE);
  const v1::Improvement& better = check.circuits(1).improvement();
  EXPECT_EQ(better.kept_path(), 1);
  EXPECT_THAT(better.route().paths(1).links(), ElementsAre("ad"));
  const double down = 0.01 * (1 - 0.9995 * 0.999 * 0.999);
  EXPECT_NEAR(better.saved_minutes_per_year(),
              (check.circuits(1).unavailability() - down) * kHoursPerYear * 60,
              1e-9);
  EXPECT_FALSE(check.circuits(2).has_improvement());
}

TEST_F(Checks, ImproveFindsTheBestPairThatBruteForceFinds) {
  for (int seed = 0; seed < Trials(60); ++seed) {
    Random random(seed);
    const Network network(RandomMultigraph(random, 6, 11, 2));
    const RouteQuery query = {
        .source = NodeId{0}, .destinations = {NodeId{5}}, .min_paths = 2};
    const auto paths = oracle::AllPaths(network, NodeId{0}, {NodeId{5}});
    const std::optional<double> best =
        oracle::SolveByListing(network, query).by_count[2];
    if (!best) continue;
    v1::CheckCircuitsRequest request = Proto{
        "improve: true circuits { circuits { id: 'c' request { source: 'n0' "
        "destination: 'n5' } } }"};
    *request.mutable_topology()->mutable_inline_topology() =
        ToTopology(network.spec());
    for (const Path& path : {paths.front(), paths.back()}) {
      auto& links =
          *request.mutable_circuits()->mutable_circuits(0)->add_paths();
      for (const LinkId link : path)
        links.add_links(absl::StrCat("l", Index(link)));
    }
    const auto circuit = Value(CheckAll(client_, request)).circuits(0);
    const v1::Improvement& better = circuit.improvement();

    EXPECT_NEAR(better.has_best()    ? better.best().unavailability()
                : better.has_route() ? better.route().unavailability()
                                     : circuit.unavailability(),
                *best, 3e-6 * *best)
        << seed;
  }
}

TEST_F(Checks, WithoutATableTakeTheReservationsAsTheyAreToday) {
  const std::string table =
      "id,source,destination,path,path_2,bandwidth\n=c,D,E,de1,de2,10\n";
  Value(AdoptTable(table));
  EXPECT_EQ(Value(CheckTable(table)).summary().overbooked_size(), 0)
      << "a circuit takes the place of its reservation";
  Patch("mark_down" + Link("de1"));
  const v1::CircuitCheck check =
      Value(CheckAll(client_, Proto{"topology { name: 'net' } csv: true"}));
  EXPECT_EQ(Broken(check.circuits(0)), "protection-lost");
  EXPECT_THAT(check.csv(), HasSubstr("'=c"));
  EXPECT_THAT(check.csv(), HasSubstr(",D,E,0.002,"));
}

}  // namespace
}  // namespace nines::test
