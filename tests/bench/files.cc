// How reading a file grows with its size, and how fast the map draws.
#include <malloc.h>

#include <array>
#include <fstream>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/formats/export.h"
#include "service/formats/import.h"
#include "tests/bench/bench.h"
#include "tests/support/browser.h"
#include "tests/support/process.h"
#include "tests/support/workbooks.h"

namespace nines::bench {
namespace {

// A ring of sites, as head, nodes, middle, links and tail. In the repeated
// parts, $0 is a site's number and $1 the next one's.
struct Format {
  const char* name;
  std::array<const char*, 5> parts;
  // Packs it, if it is a workbook's.
  std::string (*pack)(const std::string&) = nullptr;
};

std::string Ring(const Format& format, int nodes) {
  std::string text;
  for (size_t part = 0; part < format.parts.size(); ++part) {
    for (int i = 0; i < (part % 2 == 0 ? 1 : nodes); ++i) {
      absl::StrAppend(
          &text, absl::StrReplaceAll(format.parts[part],
                                     {{"$0", absl::StrCat(i)},
                                      {"$1", absl::StrCat((i + 1) % nodes)}}));
    }
  }
  return format.pack == nullptr ? absl::StrReplaceAll(text, {{",]", "]"}})
                                : format.pack(text);
}

std::string Shorts(std::initializer_list<size_t> numbers) {
  std::string bytes;
  for (const size_t number : numbers)
    bytes += {static_cast<char>(number), static_cast<char>(number >> 8)};
  return bytes;
}

// Two words a row, as BIFF8 labels.
std::string XlsOfPairs(const std::string& words) {
  const std::string start = Shorts({0x809, 2, 0x600});
  const std::string end = Shorts({0x0A, 0});
  // The one sheet is called S, and starts at byte 23.
  std::string records =
      start + Shorts({0x85, 9, 23, 0, 0, 1}) + "S" + end + start;
  size_t cell = 0;
  for (const absl::string_view word :
       absl::StrSplit(words, ' ', absl::SkipEmpty())) {
    absl::StrAppend(
        &records,
        Shorts({0x204, 9 + word.size(), cell / 2, cell % 2, 0, word.size()}),
        std::string(1, 0), word);
    ++cell;
  }
  return test::XlsAround(records + end);
}

std::vector<Format> Formats() {
  return {
      {"CSV", {"source,target,length_km\n", "", "", "n$0,n$1,50\n", ""}},
      {".xlsx",
       {"<sheetData><row><c t='str'><v>from</v></c><c "
        "t='str'><v>to</v></c></row>",
        "", "", "<row><c><v>$0</v></c><c><v>$1</v></c></row>", "</sheetData>"},
       [](const std::string& xml) { return test::XlsxAround(xml); }},
      {".ods",
       {"<table><table-row><table-cell><p>from</p></"
        "table-cell><table-cell><p>to</p></table-cell></table-row>",
        "", "",
        "<table-row><table-cell><p>$0</p></table-cell><table-cell><p>$1</p></"
        "table-cell></table-row>",
        "</table>"},
       test::OdsAround},
      {".xls, half as large", {"from to ", "", "", "$0 $1 ", ""}, XlsOfPairs},
      {"RFC 8345 XML",
       {"<network><network-id>n</network-id>",
        "<node><node-id>$0</node-id></node>", "",
        "<link><link-id>$0</link-id><source><source-node>$0</source-node></"
        "source><destination><dest-node>$1</dest-node></destination></link>",
        "</network>"}},
      {"Adjacency",
       {R"({"nodes":[)", R"({"id":$0},)", R"(],"adjacency":[)",
        R"([{"id":$1,"km":50}],)", "]}"}},
      {"JSON",
       {R"({"nodes":[)", R"({"id":"$0"},)", R"(],"links":[)",
        R"({"id":"$0","source":"$0","target":"$1"},)", "]}"}},
      {"Node-link",
       {R"({"graph":{},"nodes":[)", R"({"id":$0},)", R"(],"links":[)",
        R"({"source":$0,"target":$1},)", "]}"}},
      {"GML",
       {"graph [\n", "node [ id $0 ]\n", "", "edge [ source $0 target $1 ]\n",
        "]"}},
      {"GraphML",
       {"<graphml><graph>", "<node id='$0'/>\n", "",
        "<edge source='$0' target='$1'/>\n", "</graph></graphml>"}},
      {"SNDlib native",
       {"NODES (\n", "n$0 ( 6 50 )\n", ")\nLINKS (\n",
        "l$0 ( n$0 n$1 ) 0 0 0 0 ( )\n", ")\n"}},
      {"SNDlib XML",
       {"<network><networkStructure><nodes>", "<node id='$0'/>\n",
        "</nodes><links>",
        "<link id='$0'><source>$0</source><target>$1</target></link>\n",
        "</links></networkStructure></network>"}},
      {"Net2Plan",
       {"<network>", "<node id='n$0'/>\n", "<layer>",
        "<link id='$0' originNodeId='n$0' destinationNodeId='n$1'/>\n",
        "</layer></network>"}},
      {"GNPy",
       {R"({"elements":[)", R"({"uid":"$0","type":"Roadm"},)",
        R"(],"connections":[)", R"({"from_node":"$0","to_node":"$1"},)", "]}"}},
      {"RFC 8345",
       {R"({"network-id":"n","node":[)", R"({"node-id":"$0"},)",
        R"(],"link":[)",
        R"({"link-id":"$0","source":{"source-node":"$0"},"destination":{"dest-node":"$1"}},)",
        "]}"}}};
}

double StatusMegabytes(const std::string& key) {
  const std::string status = test::ReadAll("/proc/self/status");
  return std::stod(status.substr(status.find(key) + key.size())) / 1000;
}

// The seconds, and the peak of resident memory above what was there before.
std::pair<double, double> MeasureImport(const Format& format, int nodes) {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_content(Ring(format, nodes));
  std::vector<double> seconds;
  std::vector<double> megabytes;
  for (int run = 0; run < 3; ++run) {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";
    const double before = StatusMegabytes("VmRSS:");
    seconds.push_back(Time([&] {
      Require(test::Value(Import(request)).topology().links_size() == nodes,
              format.name);
    }));
    megabytes.push_back(StatusMegabytes("VmHWM:") - before);
  }
  return {Median(seconds), Median(megabytes)};
}

}  // namespace

void Files() {
  Heading(
      "Reading rings of 10,000 and 100,000 sites",
      {"Format", "Time", "Ten times as large", "Memory", "Ten times as large"});
  for (const Format& format : Formats()) {
    // Its sheet has 65,536 rows.
    const int nodes = format.pack == XlsOfPairs ? 5'000 : 10'000;
    const auto [seconds, megabytes] = MeasureImport(format, nodes);
    const auto [more_seconds, more_megabytes] =
        MeasureImport(format, 10 * nodes);
    Row({format.name, Millis(seconds), "×" + Ratio(more_seconds / seconds),
         absl::StrFormat("%.1f MB", megabytes),
         "×" + Ratio(more_megabytes / megabytes)});
  }
}

void Map() {
  const test::Scratch scratch;
  const SnapshotPtr world =
      Prepare(test::LoadWorkload("world-length").topology);
  const std::string network = scratch.Write(
      "world.json",
      test::Value(Export(*world, v1::EXPORT_FORMAT_JSON)).content());
  Require(
      test::RunNines({"inspect", network, "--html", scratch.Path("map.html")})
              .status == 0,
      "the map");
  Heading("The map of world, drawn without a GPU",
          {"Median frame while zooming", "Slowest"});
  Row(absl::StrSplit(test::RunInBrowser(scratch.Path("map.html"), R"(
    const times = [];
    for (let i = 0; i < 61; ++i) {
      const start = performance.now();
      $('map').dispatchEvent(new WheelEvent('wheel', {clientX: 830, clientY: 300, deltaY: i < 30 ? -30 : 30}));
      $('map').getContext('2d').getImageData(0, 0, 1, 1);  // Waits for the drawing.
      times.push(performance.now() - start);
    }
    times.sort((a, b) => a - b);
    return [times[30], times[60]].map((time) => `${time.toFixed(1)} ms`);)"),
                     ','));
}

}  // namespace nines::bench
