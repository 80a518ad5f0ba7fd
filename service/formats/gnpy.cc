// In GNPy a cable is two one-way chains of fibres and amplifiers between
// ROADMs.
#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_join.h"
#include "service/base/status.h"
#include "service/formats/json.h"

namespace nines {
namespace {

constexpr std::array kTypes = {"Transceiver", "Roadm", "Fiber",
                               "RamanFiber",  "Edfa",  "Multiband_amplifier",
                               "Fused"};

struct Element {
  const Json* json = nullptr;
  std::string uid;
  std::string type;
  std::vector<size_t> next;
  bool on_roadm = false;
  bool walked = false;

  // A transceiver is a site of its own only at the end of a line without a
  // ROADM.
  bool site() const {
    return type == "Roadm" || (type == "Transceiver" && !on_roadm);
  }
};

std::string WithoutPrefix(const std::string& type) {
  return type.substr(type.find(':') + 1);
}

absl::Status AddSite(const Element& element, Draft& draft) {
  v1::Node& node = draft.AddNode(element.uid);
  const Json& location = Member(Member(*element.json, "metadata"), "location");
  node.set_label(TextOf(Member(location, "city")));
  NINES_RETURN_IF_ERROR(ReadNumber(Member(location, "latitude"),
                                   [&](double y) { node.set_latitude(y); }));
  NINES_RETURN_IF_ERROR(ReadNumber(Member(location, "longitude"),
                                   [&](double x) { node.set_longitude(x); }));
  // GNPy's converter writes zeros where it has no place.
  if (node.latitude() == 0 && node.longitude() == 0) {
    node.clear_latitude();
    node.clear_longitude();
  }
  return draft.CheckSize();
}

absl::Status AddFibre(const Element& fibre, v1::Link& link, Draft& draft) {
  const Json& params = Member(*fibre.json, "params");
  const std::string unit = TextOf(Member(params, "length_units"));
  if (Member(params, "length").is_null() || (unit != "km" && unit != "m")) {
    return BadFile("it needs a length, and \"km\" or \"m\" for length_units");
  }
  if (link.id().empty()) link.set_id(fibre.uid);
  return ReadNumber(Member(params, "length"), [&](double length) {
    link.set_length_km(link.length_km() +
                       (unit == "m" ? length / 1000 : length));
    draft.NoteReading("params.length", "length_km", unit, Decimal(length),
                      link.length_km());
  });
}

// Leaves the link without a target if the chain comes to no site.
absl::Status WalkChain(std::vector<Element>& elements, size_t first,
                       v1::Link& link, Draft& draft) {
  link.set_length_km(0);
  Element* element = &elements[first];
  for (; !element->site(); element = &elements[element->next[0]]) {
    if (element->type == "Transceiver" || element->next.empty())
      return absl::OkStatus();
    if (element->next.size() > 1 || std::exchange(element->walked, true)) {
      return BadFile("lines part or meet at ", Quote(element->uid),
                     ", which is not a ROADM");
    }
    link.add_aliases(element->uid);
    if (element->type.ends_with("Fiber"))
      NINES_RETURN_IF_ERROR(
          At(Quote(element->uid), AddFibre(*element, link, draft)));
  }
  link.set_target(element->uid);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Element>> ReadElements(const Json& root) {
  std::vector<Element> elements;
  absl::flat_hash_map<std::string, size_t> positions;
  for (const Json* json : Entries(Member(root, "elements"))) {
    elements.push_back({json,
                        TextOf(Member(*json, "uid")),
                        // The YANG form may put its module before it.
                        WithoutPrefix(TextOf(Member(*json, "type"))),
                        {}});
    // Taken for an amplifier, a fibre would lose its length and a ROADM its
    // site.
    const std::string& type = elements.back().type;
    if (std::ranges::count(kTypes, type) == 0) {
      return BadFile(Quote(elements.back().uid), " has the type ", Quote(type),
                     ", which is none of ", absl::StrJoin(kTypes, ", "));
    }
    if (!positions.try_emplace(elements.back().uid, elements.size() - 1)
             .second) {
      return BadFile("two elements have the uid ", Quote(elements.back().uid));
    }
  }
  for (const Json* connection : Entries(Member(root, "connections"))) {
    std::vector<size_t> ends;
    for (const char* end : {"from_node", "to_node"}) {
      const std::string uid = TextOf(Member(*connection, end));
      if (!positions.contains(uid))
        return BadFile("a connection's ", end, " ", Quote(uid),
                       " is not among the elements");
      ends.push_back(positions[uid]);
    }
    elements[ends[0]].next.push_back(ends[1]);
    for (const int end : {0, 1})
      elements[ends[end]].on_roadm |= elements[ends[1 - end]].type == "Roadm";
  }
  for (Element& element : elements) {
    std::ranges::sort(element.next);
    element.next.erase(std::unique(element.next.begin(), element.next.end()),
                       element.next.end());
  }
  return elements;
}

}  // namespace

absl::Status ReadGnpy(const Json& root, Draft& draft) {
  NINES_ASSIGN_OR_RETURN(std::vector<Element> elements, ReadElements(root));
  size_t loose = 0;
  for (const Element& element : elements) {
    if (!element.site()) continue;
    NINES_RETURN_IF_ERROR(At(Quote(element.uid), AddSite(element, draft)));
    for (const size_t first : element.next) {
      v1::Link link;
      NINES_RETURN_IF_ERROR(WalkChain(elements, first, link, draft));
      link.set_source(element.uid);
      if (link.target().empty()) {
        loose += link.id().empty() ? 0 : 1;
      } else {
        draft.AddLink("", "", "") = std::move(link);
      }
    }
  }
  draft.Warn("joined", std::ranges::count_if(elements, &Element::walked),
             "fibre, amplifier or splice element", " into links");
  draft.Warn("skipped",
             std::ranges::count_if(elements,
                                   [](const Element& element) {
                                     return !element.site() && !element.walked;
                                   }),
             "transceiver or unconnected element");
  draft.Warn("skipped", loose, "fibre chain", " without a site at the far end");
  draft.KeepOnlyGeographicCoordinates();
  draft.JoinDirections();
  for (v1::Link& link : *draft.topology.mutable_links()) {
    auto& aliases = *link.mutable_aliases();
    aliases.erase(std::remove(aliases.begin(), aliases.end(), link.id()),
                  aliases.end());
  }
  draft.DropSelfLoops();
  draft.NameUnnamedLinks();
  return absl::OkStatus();
}

}  // namespace nines
