#include "service/formats/import.h"

#include "service/formats/message_json.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

absl::StatusOr<v1::ImportTopologyResponse> Read(const std::string& content) {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_name("net");
  request.mutable_file()->set_content(content);
  return Import(request);
}

TEST(Json, ReadsBackWhatItWrites) {
  const v1::Topology sample = SampleTopology();
  EXPECT_THAT(Value(Read(ToJsonFile(sample))).topology(), EqualsProto(sample));
  EXPECT_THAT(
      FromJson<v1::Topology>(ReadAll(SourcePath("docs/examples/utility.json"))),
      EqualsProto(sample));
}

TEST(Json, NamesTheFaultyLine) {
  const auto bad_file = v1::ERROR_REASON_INVALID_FILE;
  const auto bad_topology = v1::ERROR_REASON_INVALID_TOPOLOGY;
  const std::string head =
      "{\"nodes\": [{\"id\": \"a\"},\n{\"id\": 2}],\n\"links\": [\n";
  const std::string link = head + R"({"id": "l", "source": "a", "target": )";
  EXPECT_EQ(Value(Read(link + "2}]}")).topology().links(0).target(), "2");
  EXPECT_THAT(
      Read(link + "\"c\"}]}"),
      FailsWith(bad_topology, "net, line 4 (link \"l\"): target \"c\""));
  EXPECT_THAT(Read(link + "2, \"unavailability\": 7}]}"),
              FailsWith(bad_topology, "from 0 to 1"));
  EXPECT_THAT(Read(link + "2, \"unavailability\": \"NaN\"}]}"),
              FailsWith(bad_file, "line 4"));
  EXPECT_THAT(Read(link + "2, \"lenght_km\": 7}]}"),
              FailsWith(bad_file, "did you mean \"length_km\""));
  EXPECT_THAT(Read(link + "2, \"id\": \"m\"}]}"),
              FailsWith(bad_file, "given twice"));
  EXPECT_THAT(Read(link + "2, \"srlgs\": \"g\"}]}"),
              FailsWith(bad_file, "a list"));
  EXPECT_THAT(Read(link + "2}\n{"),
              FailsWith(bad_file, "line 5: not valid JSON"));
  EXPECT_THAT(Read(head + std::string(100'000, '[')),
              FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "64 levels"));
}

TEST(SndlibNative, ReadsNodesLinksAndDemands) {
  const std::string nodes =
      "?SNDlib native format\nNODES (\n a ( 6.5 50 )\n b ( 7 51 ) # x\n)\n";
  EXPECT_THAT(Value(Read(nodes + "LINKS (\n L ( a b ) 0 0 0 0 ( 1 2 )\n)\n"
                                 "DEMANDS (\n D ( b a ) 1 4.5 UNLIMITED\n)\n"))
                  .topology(),
              EqualsProto(Proto{R"(
    nodes { id: "a" longitude: 6.5 latitude: 50 } nodes { id: "b" longitude: 7 latitude: 51 }
    links { id: "L" source: "a" target: "b" }
    demands { id: "D" source: "b" target: "a" volume: 4.5 })"}));
  EXPECT_THAT(Read(nodes + "LINKS (\n L a b\n)\n"),
              FailsWith(v1::ERROR_REASON_INVALID_FILE, "line 7"));
  EXPECT_THAT(Read(nodes + "LINKS (\n L ( a b )\n"),
              FailsWith(v1::ERROR_REASON_INVALID_FILE, "cut short"));
}

TEST(SndlibNative, TakesNoLengthFromPixels) {
  const v1::Topology topology =
      Value(Read("NODES (\n a ( 6 50 )\n b ( 283 248 )\n)\n")).topology();
  EXPECT_FALSE(topology.nodes(0).has_latitude());
  EXPECT_THAT(topology.import_warnings(),
              testing::Contains(testing::HasSubstr("not degrees")));
}

}  // namespace
}  // namespace nines::test
