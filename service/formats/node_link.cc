#include "service/base/status.h"
#include "service/formats/attributes.h"
#include "service/formats/csv.h"
#include "service/formats/json.h"
#include "service/formats/lists.h"

namespace nines {
namespace {

// NetworkX takes anything for a node, a tuple too.
std::string NodeIdOf(const Json& value) {
  return value.is_array() ? value.dump() : TextOf(value);
}

absl::Status SetAttribute(AttributeReader::Owner owner, const std::string& name,
                          const Json& value, AttributeReader& attributes) {
  if (!value.is_structured())
    return attributes.Set(owner, name, TextOf(value), value.is_string());
  std::vector<std::string> names;
  for (const Json& entry : value) {
    if (value.is_object() || entry.is_structured()) {
      attributes.Skip(name);
      return absl::OkStatus();
    }
    if (!IsBlank(TextOf(entry))) names.push_back(TextOf(entry));
  }
  return attributes.Set(owner, name, JoinNames(names), true);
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
      NINES_RETURN_IF_ERROR(SetAttribute(AttributeReader::kNode, member.key(),
                                         *member, attributes));
    }
  }
  return draft.CheckSize();
}

// `from` is null but in the adjacency form, where the far end is the "id".
absl::Status ReadLink(const Json& json, const std::string* from,
                      AttributeReader& attributes, Draft& draft) {
  const char* far_end = from == nullptr ? "target" : "id";
  draft.AddLink("", from == nullptr ? NodeIdOf(Member(json, "source")) : *from,
                NodeIdOf(Member(json, far_end)));
  for (auto member = json.begin(); json.is_object() && member != json.end();
       ++member) {
    if (member.key() != "source" && member.key() != far_end &&
        member.key() != "key")
      NINES_RETURN_IF_ERROR(SetAttribute(AttributeReader::kLink, member.key(),
                                         *member, attributes));
  }
  return At(absl::StrCat("link ", draft.topology.links_size()),
            draft.CheckSize());
}

// A list for each node, in which an undirected link stands at both its ends.
absl::Status ReadAdjacency(const Json& lists, bool directed,
                           AttributeReader& attributes, Draft& draft) {
  if (lists.is_null()) return absl::OkStatus();
  if (!lists.is_array() || std::ssize(lists) != draft.topology.nodes_size())
    return BadFile("\"adjacency\" needs one list for each node");
  absl::flat_hash_map<std::array<std::string, 3>, int> awaited;
  for (int node = 0; node < draft.topology.nodes_size(); ++node) {
    const std::string& from = draft.topology.nodes(node).id();
    for (const Json* link : Entries(lists[node])) {
      const std::string to = NodeIdOf(Member(*link, "id"));
      const std::string key = Member(*link, "key").dump();
      if (int& seen = awaited[{from, to, key}]; seen > 0) {
        --seen;
        continue;
      }
      if (!directed) ++awaited[{to, from, key}];
      NINES_RETURN_IF_ERROR(ReadLink(*link, &from, attributes, draft));
    }
  }
  return absl::OkStatus();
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

absl::Status ReadGraphElements(const Json& root, AttributeReader& attributes,
                               size_t& placed, Draft& draft) {
  for (const Json* node : Entries(Member(root, "nodes"))) {
    const absl::Status status = ReadNode(*node, attributes, draft);
    NINES_RETURN_IF_ERROR(
        At(absl::StrCat("node ", draft.topology.nodes_size()), status));
    placed += Member(*node, "pos").is_array() ? 1 : 0;
  }
  for (const char* list : {"links", "edges"}) {
    for (const Json* link : Entries(Member(root, list))) {
      NINES_RETURN_IF_ERROR(ReadLink(*link, nullptr, attributes, draft));
    }
  }
  const bool directed = Member(root, "directed") == true;
  NINES_RETURN_IF_ERROR(
      ReadAdjacency(Member(root, "adjacency"), directed, attributes, draft));
  return At("demands",
            ReadDemands(Member(Member(root, "graph"), "demands"), draft));
}

}  // namespace

absl::Status ReadNodeLink(const Json& root, Draft& draft) {
  AttributeReader attributes(draft);
  size_t placed = 0;
  NINES_RETURN_IF_ERROR(
      InFile(draft.origins.nodes.file,
             ReadGraphElements(root, attributes, placed, draft)));
  NINES_RETURN_IF_ERROR(attributes.Finish(std::vector<bool>(
      draft.topology.links_size(), Member(root, "directed") == true)));
  if (placed > 0 &&
      std::ranges::any_of(draft.topology.nodes(), &v1::Node::has_latitude)) {
    draft.Warn("took \"pos\" for longitude and latitude at", placed, "node");
  }
  return absl::OkStatus();
}

}  // namespace nines
