#include "service/formats/export.h"

#include "service/base/status.h"
#include "service/formats/csv_workbook.h"
#include "service/formats/json.h"
#include "service/formats/message_json.h"
#include "service/formats/topology_csv.h"
#include "service/formats/xml.h"

namespace nines {
namespace {

// RFC 7946: longitude first, and a null geometry for what has no place.
std::string WriteGeoJson(const Snapshot& snapshot) {
  const Network& network = snapshot.network();
  const auto position = [&](NodeId id) {
    return Json::array(
        {snapshot.node(id).longitude(), snapshot.node(id).latitude()});
  };
  std::string text = R"({"type":"FeatureCollection","features":[)";
  const auto add = [&](const char* kind,
                       const google::protobuf::Message& element, RiskId risk,
                       Json geometry) {
    Json properties = Json::parse(ToJsonFile(element));
    properties["kind"] = kind;
    properties["unavailability"] = network.unavailability(risk).value();
    const Json feature = {{"type", "Feature"},
                          {"geometry", std::move(geometry)},
                          {"properties", std::move(properties)}};
    absl::StrAppend(&text, text.ends_with('[') ? "\n" : ",\n", feature.dump());
  };
  for (const NodeId id : network.nodes()) {
    const bool placed = snapshot.node(id).has_latitude();
    add("node", snapshot.node(id), network.Risk(id),
        placed ? Json{{"type", "Point"}, {"coordinates", position(id)}}
               : Json());
  }
  for (const LinkId id : network.links()) {
    const LinkSpec& link = network.link(id);
    const bool placed = snapshot.node(link.source).has_latitude() &&
                        snapshot.node(link.target).has_latitude();
    add("link", snapshot.link(id), Network::Risk(id),
        placed ? Json{{"type", "LineString"},
                      {"coordinates", Json::array({position(link.source),
                                                   position(link.target)})}}
               : Json());
  }
  return text + "\n]}\n";
}

}  // namespace

absl::StatusOr<v1::ExportTopologyResponse> Export(const Snapshot& snapshot,
                                                  v1::ExportFormat format) {
  const v1::Topology& topology = snapshot.topology();
  v1::ExportTopologyResponse response;
  size_t respelt = 0;
  switch (format) {
    case v1::EXPORT_FORMAT_UNSPECIFIED:
    case v1::EXPORT_FORMAT_JSON:
      response.set_content(ToJsonFile(topology));
      return response;
    case v1::EXPORT_FORMAT_CSV:
      response.set_content(WriteTopologyTable(topology));
      return response;
    case v1::EXPORT_FORMAT_XLSX: {
      NINES_ASSIGN_OR_RETURN(
          *response.mutable_content(),
          CsvAsWorkbook(WriteTopologyTable(topology), "Topology"));
      return response;
    }
    case v1::EXPORT_FORMAT_GRAPHML:
      response.set_content(WriteGraphMl(topology, respelt));
      break;
    case v1::EXPORT_FORMAT_GEOJSON:
      response.set_content(WriteGeoJson(snapshot));
      break;
    case NINES_SENTINELS(v1::ExportFormat):
      break;
  }
  if (response.content().empty())
    return BadRequest("this server does not know the format");
  response.add_warnings(absl::StrCat(
      "this format leaves out the figures of ",
      Count(topology.srlgs_size(), "SRLG"), ", ",
      Count(topology.demands_size(), "demand"),
      ", the defaults and the capacity unit; JSON and CSV keep everything"));
  if (respelt > 0)
    response.add_warnings(Count(respelt, "name") +
                          " with a control character, which XML cannot hold: "
                          "written as in \\x01");
  return response;
}

}  // namespace nines
