// The tables that are not a topology's.
#include "service/formats/read_table.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

absl::StatusOr<v1::ReadTableResponse> Read(const std::string& options,
                                           const std::string& content) {
  v1::ReadTableRequest request = Proto{"file { name: 't.csv' } " + options};
  request.mutable_file()->set_content(content);
  absl::StatusOr<v1::ReadTableResponse> table = ReadAnyTable(request);
  if (table.ok()) table->clear_columns();
  return table;
}

TEST(ReadTable, GivesEachKindItsRows) {
  EXPECT_THAT(
      Value(Read("kind: TABLE_KIND_REQUESTS common { max_paths: 3 }",
                 "From;To;Availability (%)\nM\xE1laga;b;99,5\n")),
      EqualsProto(Proto{
          R"(requests { place: "t.csv, line 2" route { source: "Málaga" destination: "b" availability: 0.995 max_paths: 3 } }
        format: "CSV" warnings: "t.csv is not UTF-8: read as Windows-1252")"}));
  EXPECT_THAT(
      Value(Read("kind: TABLE_KIND_BOOKINGS",
                 "id,from,to,bandwidth\nc,a,b,3xVC-12\n"))
          .requests(0),
      EqualsProto(Proto{
          R"(place: "t.csv, line 2" id: "c" route { source: "a" destination: "b" bandwidth: 3 bandwidth_unit: "VC-12" })"}));
  EXPECT_THAT(
      Value(Read("kind: TABLE_KIND_DEMANDS", "from,to,traffic\na,b,4\n"))
          .demands(0),
      EqualsProto(Proto{"source: 'a' target: 'b' volume: 4"}));
  EXPECT_THAT(
      Value(Read("kind: TABLE_KIND_SPINE_LINKS", "link,on,off\nl,0.9,0.5\n"))
          .spine_links(0),
      EqualsProto(Proto{"id: 'l' on_availability: 0.9 off_availability: 0.5"}));
  EXPECT_THAT(
      Value(Read("kind: TABLE_KIND_CANDIDATES",
                 "id,cost,length (m),ducts\nl,7,1500,x;y\n"))
          .candidates(0),
      EqualsProto(
          Proto{"cost: 7 link { id: 'l' length_km: 1.5 srlgs: ['x', 'y'] }"}));
  for (const char* content :
       {"from,to\na,b\n",
        R"({"demands": [{"source": "a", "destination": "b"}]})"}) {
    const auto read =
        Value(Read("kind: TABLE_KIND_PROTECTED_DEMANDS", content));
    EXPECT_THAT(read.protection(),
                EqualsProto(Proto{"demands { source: 'a' destination: 'b' }"}));
    EXPECT_EQ(read.format(), content[0] == '{' ? "JSON" : "CSV");
  }
}

TEST(ReadTable, RefusesWhatItCannotHonour) {
  const std::string ends = "from,to\na,b\n";
  EXPECT_THAT(Read("", ends), FailsWith(kInvalid, "kind is missing"));
  EXPECT_THAT(Read("kind: TABLE_KIND_REQUESTS", "from,to,k\nM\xE1laga,b,x\n"),
              FailsWith(v1::ERROR_REASON_INVALID_FILE, "read as Windows-1252"));
  EXPECT_THAT(Read("kind: 99", ends), FailsWith(kInvalid, "does not know"));
  EXPECT_THAT(Read("kind: TABLE_KIND_DEMANDS common { max_paths: 1 }", ends),
              FailsWith(kInvalid, "`common`"));
  EXPECT_THAT(Read("kind: TABLE_KIND_BOOKINGS", ends),
              FailsWith(v1::ERROR_REASON_INVALID_FILE, "no column \"id\""));
}

TEST(ReadTable, ASmallRequestCannotAskForAHugeAnswer) {
  std::string table = "from,to\n";
  for (int i = 0; i < 1000; ++i) table += "a,b\n";
  EXPECT_THAT(Read("kind: TABLE_KIND_REQUESTS common { via: '" +
                       std::string(1 << 20, 'x') + "' }",
                   table),
              FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "255 rows"));
}

}  // namespace
}  // namespace nines::test
