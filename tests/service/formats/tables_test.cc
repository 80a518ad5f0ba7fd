#include "service/formats/csv.h"
#include "service/formats/import.h"
#include "service/formats/numbers.h"
#include "service/formats/request_table.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using namespace std::string_literals;

absl::StatusOr<v1::Topology> Read(const std::string& links,
                                  v1::ImportTopologyRequest request = {}) {
  request.mutable_file()->set_name("links.csv");
  request.mutable_file()->set_content(links);
  const auto response = Import(request);
  if (!response.ok()) return response.status();
  return response->topology();
}

v1::Topology WithoutWarnings(v1::Topology topology) {
  topology.clear_import_warnings();
  return topology;
}

std::string Utf16(const std::u16string& text) {
  return {reinterpret_cast<const char*>(text.data()), 2 * text.size()};
}

TEST(Tables, GiveTheSameTopologyHoweverTheyAreSaved) {
  const Proto clean = {R"(nodes { id: "León" } nodes { id: "B" }
    links { id: "l1" source: "León" target: "B" availability: 0.9995 length_km: 1234.5 })"};
  for (
      const std::string& saved : {
          "id,source,target,availability,length_km\nl1,León,B,0.9995,1234.5\n"s,
          "\xEF\xBB\xBFid,source,target,availability,length_km\r\nl1,León,B,0.9995,1234.5"s,
          "Link ID;From;To;Availability (%);Length (km)\rl1;Le\xF3n;B;99,95;1.234,5\r"s,
          "Fibre plan\n\nID\tA End\tZ End\tAVAILABILITY\tLength [m]\n\t\t\n l1 \tLeón\tB\t99,95 %\t1 234 500\n"s,
          "sep=|\nid|source|target|availability|length\n\"l1\"|León|B|9.995E-01|\"1,234.5 km\"|\n"s,
          Utf16(u"\uFEFFid,source,target,availability,length_km\r\nl1,León,B,"
                u"99.95%,1234.5\r\n"),
          Utf16(u"id,source,target,availability,length_km\nl1,León,B,0.9995,"
                u"1234.5\n"),
      }) {
    EXPECT_THAT(WithoutWarnings(Value(Read(saved))), EqualsProto(clean))
        << saved;
  }
}

TEST(Tables, NameTheLineAndColumnOfAFault) {
  const auto bad_file = v1::ERROR_REASON_INVALID_FILE;
  const auto bad_topology = v1::ERROR_REASON_INVALID_TOPOLOGY;
  const std::string head = "id,source,target,unavailability\nl1,a,b,0.1\n";
  EXPECT_THAT(Read(head + "l2,b,c,often\n"),
              FailsWith(bad_file, "links.csv, line 3, column 4"));
  EXPECT_THAT(Read(head + "l2,b,c,inf\n"), FailsWith(bad_file, "not a number"));
  EXPECT_THAT(Read(head + "l2,b,c,1.5\n"),
              FailsWith(bad_file, "not a probability"));
  EXPECT_THAT(Read(head + "l2,b,c,0,5\n"),
              FailsWith(bad_file, "line 3: 5 cells"));
  EXPECT_THAT(Read(head + "l2,\"b,c,0.5\n"),
              FailsWith(bad_file, "line 3: a double quote"));
  EXPECT_THAT(Read(head + "l1,b,c,0.1\n"),
              FailsWith(bad_topology, "line 3 (link \"l1\")"));
  EXPECT_THAT(Read(head + "l2,b,,0.1\n"),
              FailsWith(bad_topology, "target is missing"));
  EXPECT_THAT(Read("source;target;length\na;b;1,234\n"),
              FailsWith(bad_file, "--decimal-mark"));
  EXPECT_THAT(Read("source,target,length (furlongs)\na,b,1\n"),
              FailsWith(bad_file, "unit \"furlongs\""));
  EXPECT_THAT(Read("source,target,cost,cost\na,b,1,2\n"),
              FailsWith(bad_file, "columns 3 and 4"));
  EXPECT_THAT(Read("x,y\n1,2\n"), FailsWith(bad_file, "no column \"source\""));
  EXPECT_THAT(Read("PK\x03\x04"), FailsWith(bad_file, "damaged archive"));
  EXPECT_THAT(Read(" \n"), FailsWith(bad_file, "empty"));
}

TEST(Tables, TakeNodesAndSrlgsFromTheirOwnTables) {
  const v1::ImportTopologyRequest tables = Proto{R"(
    nodes { name: "nodes.csv" content: "Site,Name,Lat,Lon\na,Alpha,1.5,2\nb,,3,4\nc,,5,6\n" }
    srlgs { content: "SRLG,MTBF (years),MTTR (h)\nduct 1,10,12\nd2,,\n" })"};
  EXPECT_THAT(WithoutWarnings(
                  Value(Read("id,from,to,srlgs\nl,a,B,duct 1; d2\n", tables))),
              EqualsProto(Proto{R"(
    nodes { id: "a" label: "Alpha" latitude: 1.5 longitude: 2 }
    nodes { id: "b" latitude: 3 longitude: 4 } nodes { id: "c" latitude: 5 longitude: 6 }
    links { id: "l" source: "a" target: "b" srlgs: ["duct 1", "d2"] }
    srlgs { id: "duct 1" mtbf_hours: 87600 mttr_hours: 12 } srlgs { id: "d2" })"}));
  EXPECT_THAT(Read("from,to\na,z\n", tables),
              FailsWith(v1::ERROR_REASON_INVALID_TOPOLOGY,
                        "\"z\" is not among the nodes"));
}

TEST(Tables, OptionsNameOtherColumnsAndSeparators) {
  const v1::Topology topology =
      Value(Read("p#q#len\na#b#1,500\n",
                 Proto{R"pb(options {
                              separator: "#"
                              decimal_mark: "."
                              columns { key: "source" value: "p" }
                              columns { key: "links.target" value: "q" }
                              columns { key: "length_km" value: "len (m)" }
                            })pb"}));
  EXPECT_EQ(topology.links(0).length_km(), 1.5);
}

TEST(Tables, JoinDirectionsButKeepParallelCables) {
  const std::string both_ways =
      "from,to,length,two_way\na,b,1,\nb,a,2,\nb,c,1,\nc,b,1,";
  const v1::Topology joined = Value(Read(both_ways));
  ASSERT_EQ(joined.links_size(), 2);
  EXPECT_EQ(joined.links(0).length_km(), 2);
  EXPECT_THAT(joined.import_warnings(), Contains(HasSubstr("joined 2 pairs")));
  EXPECT_EQ(Value(Read(both_ways + "yes")).links_size(), 4);
  EXPECT_EQ(Value(Read("from,to\na,b\na,b\nb,a\n")).links_size(), 3);
}

TEST(Tables, RequestsOverrideTheCommonSpec) {
  const auto rows = Value(ReadRequests(
      {"r.csv",
       "From;To;Availability;Max paths;note\na;b;99,99%;3;x\nb;c;;;\n"},
      {}, Proto{"availability: 0.9"}));
  ASSERT_EQ(rows.size(), 2);
  EXPECT_THAT(
      rows[0].spec,
      EqualsProto(Proto{
          R"(source: "a" destination: "b" availability: 0.9999 max_paths: 3)"}));
  EXPECT_THAT(
      rows[1].spec,
      EqualsProto(Proto{R"(source: "b" destination: "c" availability: 0.9)"}));
}

TEST(Numbers, RefuseWhatIsNotOne) {
  for (const char* text : {"", "-", "1.2.3", "1,23,4", "12 34", "1e", "1e999",
                           "inf", "0x10", "5 kg"}) {
    EXPECT_FALSE(ParseNumber(text, Quantity::kKilometres).ok()) << text;
  }
}

TEST(Csv, NoNameBecomesAFormulaAndEachReadsBack) {
  for (const std::string name :
       {"=1+1", "+x", "-x", "@x", "\t=x", " =x", "'=x", "a,\"b\"\nc", "'a"}) {
    const std::string cell = CsvText(name);
    const char first = cell[cell.starts_with('"') ? 1 : 0];
    EXPECT_TRUE(first == '\'' || first == 'a') << cell;
    std::vector<std::string> cells;
    CsvReader(cell, ",").Next(cells);
    EXPECT_THAT(cells, testing::ElementsAre(name));
  }
}

TEST(Tables, AMistypedColumnOptionIsRefused) {
  EXPECT_THAT(
      Read("source,target,p\na,b,0.9\n",
           Proto{R"(options { columns { key: "availabilty" value: "p" } })"}),
      FailsWith(v1::ERROR_REASON_INVALID_REQUEST,
                "did you mean \"availability\""));
}

TEST(Tables, OurOwnTableTakesUnitsInCells) {
  EXPECT_EQ(Value(Read("nines_element,id,source,target,length_km\nnode,a\nnode,"
                       "b\nlink,l,a,b,500 m\n"))
                .links(0)
                .length_km(),
            0.5);
}

}  // namespace
}  // namespace nines::test
