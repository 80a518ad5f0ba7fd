#include "service/base/status.h"
#include "service/formats/attributes.h"
#include "service/formats/csv.h"
#include "service/formats/json.h"

namespace nines {
namespace {

// NetworkX takes anything for a node, a tuple too.
std::string NodeIdOf(const Json& value) {
  return value.is_array() ? value.dump() : TextOf(value);
}

std::string AttributeText(const Json& value) {
  if (!value.is_array()) return TextOf(value);
  std::vector<std::string> names;
  for (const Json& entry : value) names.push_back(TextOf(entry));
  return JoinNames(names);
}

absl::Status ReadNode(const Json& json, AttributeReader& attributes,
                      Draft& draft) {
  v1::Node& node = draft.AddNode(NodeIdOf(Member(json, "id")));
  for (auto member = json.begin(); json.is_object() && member != json.end();
       ++member) {
    if (member.key() == "pos" && member->is_array() && member->size() == 2) {
      NINES_RETURN_IF_ERROR(ReadNumber(
          member->front(), [&](double x) { node.set_longitude(x); }));
      NINES_RETURN_IF_ERROR(
          ReadNumber(member->back(), [&](double y) { node.set_latitude(y); }));
    } else if (member.key() != "id") {
      NINES_RETURN_IF_ERROR(
          attributes.Set(node, member.key(), AttributeText(*member)));
    }
  }
  return draft.CheckSize();
}

absl::Status ReadLink(const Json& json, AttributeReader& attributes,
                      Draft& draft) {
  v1::Link& link = draft.AddLink("", NodeIdOf(Member(json, "source")),
                                 NodeIdOf(Member(json, "target")));
  for (auto member = json.begin(); json.is_object() && member != json.end();
       ++member) {
    if (member.key() == "source" || member.key() == "target" ||
        member.key() == "key")
      continue;
    NINES_RETURN_IF_ERROR(
        attributes.Set(link, member.key(), AttributeText(*member)));
  }
  return draft.CheckSize();
}

// As {"source": {"target": volume}}.
absl::Status ReadDemands(const Json& demands, Draft& draft) {
  for (auto row = demands.begin(); demands.is_object() && row != demands.end();
       ++row) {
    for (auto cell = row->begin(); row->is_object() && cell != row->end();
         ++cell) {
      v1::Demand& demand = draft.AddDemand("", row.key(), cell.key());
      NINES_RETURN_IF_ERROR(
          ReadNumber(*cell, [&](double volume) { demand.set_volume(volume); }));
      NINES_RETURN_IF_ERROR(draft.CheckSize());
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadNodeLink(const Json& root, Draft& draft) {
  AttributeReader attributes(draft);
  size_t placed = 0;
  for (const Json* node : Entries(Member(root, "nodes"))) {
    const absl::Status status = ReadNode(*node, attributes, draft);
    NINES_RETURN_IF_ERROR(
        At(absl::StrCat("node ", draft.topology.nodes_size()), status));
    placed += Member(*node, "pos").is_array() ? 1 : 0;
  }
  for (const char* list : {"links", "edges"}) {
    for (const Json* link : Entries(Member(root, list))) {
      const absl::Status status = ReadLink(*link, attributes, draft);
      NINES_RETURN_IF_ERROR(
          At(absl::StrCat("link ", draft.topology.links_size()), status));
    }
  }
  NINES_RETURN_IF_ERROR(At(
      "demands", ReadDemands(Member(Member(root, "graph"), "demands"), draft)));
  attributes.Finish(std::vector<bool>(draft.topology.links_size(),
                                      Member(root, "directed") == true));
  if (placed > 0 && draft.topology.nodes(0).has_latitude()) {
    draft.Warn("took \"pos\" for longitude and latitude at", placed, "node");
  }
  return absl::OkStatus();
}

}  // namespace nines
