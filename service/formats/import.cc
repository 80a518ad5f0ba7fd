#include "service/formats/import.h"

#include "service/formats/message_json.h"
#include "service/formats/numbers.h"
#include "service/formats/sndlib_native.h"
#include "service/formats/topology_csv.h"
#include "service/model/status.h"

namespace nines {
namespace {

constexpr const char* kTables = "CSV";

absl::Status ReadOwnJson(const Text& text, Draft& draft) {
  NINES_ASSIGN_OR_RETURN(EntryLines lines,
                         ReadJsonMessage(text, draft.topology));
  draft.origins.nodes.lines = std::move(lines["nodes"]);
  draft.origins.links.lines = std::move(lines["links"]);
  draft.origins.srlgs.lines = std::move(lines["srlgs"]);
  draft.origins.demands.lines = std::move(lines["demands"]);
  return absl::OkStatus();
}

// Returns the format's name.
absl::StatusOr<std::string> Read(const Text& text,
                                 const v1::ImportTopologyRequest& request,
                                 Draft& draft) {
  const std::string_view start = Trim(text.content);
  if (start.starts_with('{') || start.starts_with('[')) {
    NINES_RETURN_IF_ERROR(ReadOwnJson(text, draft));
    return "Nines JSON";
  }
  if (IsSndlibNative(text)) {
    NINES_RETURN_IF_ERROR(ReadSndlibNative(text, draft));
    return "SNDlib native";
  }
  if (start.starts_with('<')) {
    return BadFile(text.name,
                   " is XML; give a topology as JSON, CSV or SNDlib native");
  }
  NINES_RETURN_IF_ERROR(ReadTopologyTables(text, request, draft));
  return kTables;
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
      (request.has_nodes() || request.has_srlgs())) {
    return BadRequest(
        "tables of nodes and SRLGs go with a table of links, but ", text.name,
        " is ", response.format());
  }
  NINES_ASSIGN_OR_RETURN(*response.mutable_topology(),
                         std::move(draft).Finish());
  return response;
}

}  // namespace nines
