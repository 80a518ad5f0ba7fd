#include "service/formats/import.h"

#include <algorithm>

#include "service/base/status.h"
#include "service/formats/gml.h"
#include "service/formats/json.h"
#include "service/formats/message_json.h"
#include "service/formats/numbers.h"
#include "service/formats/sndlib_native.h"
#include "service/formats/topology_csv.h"
#include "service/formats/xml.h"

namespace nines {
namespace {

constexpr const char* kTables = "CSV";

// Each of these returns the name of the format that it found.
using Format = absl::StatusOr<std::string>;

Format Named(const char* name, const absl::Status& read) {
  if (!read.ok()) return read;
  return name;
}

absl::Status ReadOwnJson(const Text& text, Draft& draft) {
  NINES_ASSIGN_OR_RETURN(EntryLines lines,
                         ReadJsonMessage(text, draft.topology));
  draft.origins.nodes.lines = std::move(lines["nodes"]);
  draft.origins.links.lines = std::move(lines["links"]);
  draft.origins.srlgs.lines = std::move(lines["srlgs"]);
  draft.origins.demands.lines = std::move(lines["demands"]);
  return absl::OkStatus();
}

Format ReadJson(const Text& text, const std::string& layer, Draft& draft) {
  NINES_ASSIGN_OR_RETURN(const std::vector<std::string> keys, OuterKeys(text));
  const auto has = [&](std::initializer_list<const char*> names) {
    return std::ranges::find_first_of(keys, names) != keys.end();
  };
  if (has({"nodes"}) && has({"directed", "multigraph", "graph", "edges"})) {
    return Named(
        "NetworkX node-link JSON",
        InFile(text.name, ReadNodeLink(Json::parse(text.content), draft)));
  }
  if (has({"nodes", "links"}))
    return Named("Nines JSON", ReadOwnJson(text, draft));
  if (has({"elements"}) && has({"connections"})) {
    return Named("GNPy",
                 InFile(text.name, ReadGnpy(Json::parse(text.content), draft)));
  }
  if (has({"networks", "network", "network-id", "data"})) {
    return Named(
        "IETF RFC 8345",
        InFile(text.name, ReadIetf(Json::parse(text.content), layer, draft)));
  }
  return BadFile(text.name,
                 " is JSON, but not a topology: it has no \"nodes\", "
                 "\"elements\" or \"networks\". Its keys: ",
                 Listed(keys));
}

Format ReadXml(const Text& text, const std::string& layer, Draft& draft) {
  XmlFile file(text);
  NINES_RETURN_IF_ERROR(file.Parse());
  const std::string_view root = file.root().name();
  if (root == "graphml") return Named("GraphML", ReadGraphMl(file, draft));
  if (root == "Workbook")
    return BadFile(text.name, " is a workbook; save the sheet as CSV");
  if (root != "network") {
    return BadFile(text.name, " is XML with the root ", Quote(root),
                   ", not GraphML, SNDlib or Net2Plan");
  }
  if (!file.root().child("networkStructure").empty())
    return Named("SNDlib XML", ReadSndlibXml(file, draft));
  return Named("Net2Plan", ReadNet2Plan(file, layer, draft));
}

Format Read(const Text& text, const v1::ImportTopologyRequest& request,
            Draft& draft) {
  const std::string_view start = Trim(text.content);
  if (start.starts_with('{') || start.starts_with('['))
    return ReadJson(text, request.layer(), draft);
  if (start.starts_with('<')) return ReadXml(text, request.layer(), draft);
  if (IsSndlibNative(text))
    return Named("SNDlib native", ReadSndlibNative(text, draft));
  if (IsGml(text)) return Named("GML", ReadGml(text, draft));
  return Named(kTables, ReadTopologyTables(text, request, draft));
}

}  // namespace

absl::StatusOr<v1::ImportTopologyResponse> Import(
    const v1::ImportTopologyRequest& request) {
  std::vector<std::string> warnings;
  NINES_ASSIGN_OR_RETURN(
      const Text text,
      DecodeText(request.file(), request.options().encoding(), warnings));
  Draft draft(text.name);
  draft.warnings = std::move(warnings);
  v1::ImportTopologyResponse response;
  NINES_ASSIGN_OR_RETURN(*response.mutable_format(),
                         Read(text, request, draft));
  if (response.format() != kTables &&
      (request.has_nodes() || request.has_srlgs() ||
       !request.more_links().empty())) {
    return BadRequest("further tables go with a table of links, but ",
                      text.name, " is ", response.format());
  }
  if (!request.capacity_unit().empty())
    draft.topology.set_capacity_unit(request.capacity_unit());
  NINES_ASSIGN_OR_RETURN(*response.mutable_topology(),
                         std::move(draft).Finish());
  return response;
}

}  // namespace nines
