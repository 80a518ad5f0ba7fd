// RFC 8345 networks, with the TE attributes of RFC 8795 and OpenROADM's. Links
// are one-way, and a file may hold several layers.
#include <algorithm>
#include <set>

#include "service/base/status.h"
#include "service/formats/ietf_attributes.h"

namespace nines {
namespace {

// Whatever wraps them: "networks", "data", a list or nothing.
void FindNetworks(const Json& value, std::vector<const Json*>& networks) {
  if (!Member(value, "network-id").is_null()) return networks.push_back(&value);
  if (!value.is_structured()) return;
  for (const Json& inner : value) FindNetworks(inner, networks);
}

std::string NetworkId(const Json& network) {
  return TextOf(Member(network, "network-id"));
}

// The one with most links among those that rest on no other network with links.
absl::StatusOr<const Json*> ChooseNetwork(const Json& root,
                                          const std::string& wanted,
                                          Draft& draft) {
  std::vector<const Json*> networks;
  FindNetworks(root, networks);
  if (networks.empty()) return BadFile("there is no network with a network-id");
  std::set<std::string> with_links;
  std::vector<std::string> names;
  for (const Json* network : networks) {
    names.push_back(Quote(NetworkId(*network)));
    if (!Member(*network, "link").empty())
      with_links.insert(NetworkId(*network));
  }
  const Json* chosen = std::ranges::max(networks, {}, [&](const Json* network) {
    const std::string id = NetworkId(*network);
    const bool lowest = std::ranges::none_of(
        Entries(Member(*network, "supporting-network")),
        [&](const Json* below) {
          const std::string other = TextOf(Member(*below, "network-ref"));
          return other != id && with_links.contains(other);
        });
    return std::tuple(id == wanted, with_links.contains(id), lowest,
                      Entries(Member(*network, "link")).size());
  });
  if (!wanted.empty() && NetworkId(*chosen) != wanted) {
    return BadFile("there is no network ", Quote(wanted), ", only ",
                   Listed(names));
  }
  draft.Warn("read the network " + Quote(NetworkId(*chosen)) + ", and skipped",
             networks.size() - 1, "other");
  return chosen;
}

bool WithinASite(const Json& link) {
  const std::string type = TextOf(Member(link, "link-type"));
  return type == "EXPRESS-LINK" || type == "ADD-LINK" || type == "DROP-LINK" ||
         type.starts_with("XPONDER-");
}

std::pair<std::string, std::string> EndsOf(const Json& link) {
  return {TextOf(Member(Member(link, "source"), "source-node")),
          TextOf(Member(Member(link, "destination"), "dest-node"))};
}

// A bundle whose members are listed too, or a link over others of its own
// network, would count their redundancy twice.
class Duplicates {
 public:
  Duplicates(const Json& network, const std::vector<const Json*>& links)
      : network_(NetworkId(network)) {
    for (const Json* link : links)
      ports_.emplace(EndsOf(*link).first,
                     TextOf(Member(Member(*link, "source"), "source-tp")));
  }
  bool Has(const Json& link) const {
    const Json& members =
        Member(Member(Member(link, "te"), "bundled-links"), "bundled-link");
    return std::ranges::any_of(Entries(members),
                               [&](const Json* member) {
                                 return ports_.contains(
                                     {EndsOf(link).first,
                                      TextOf(Member(*member, "src-tp-ref"))});
                               }) ||
           std::ranges::any_of(
               Entries(Member(link, "supporting-link")),
               [&](const Json* below) {
                 return Member(*below, "network-ref") == network_ &&
                        Member(*below, "link-ref") != Member(link, "link-id");
               });
  }

 private:
  std::string network_;
  std::set<std::pair<std::string, std::string>> ports_;
};

absl::Status ReadLinks(const Json& network, TeAttributes& attributes,
                       Draft& draft) {
  std::set<std::string> nodes;
  for (const v1::Node& node : draft.topology.nodes()) nodes.insert(node.id());
  const std::vector<const Json*> links = Entries(Member(network, "link"));
  const Duplicates duplicates(network, links);
  Draft::Opposites opposites;
  size_t leaving = 0;
  size_t doubled = 0;
  size_t inner = 0;
  size_t riding = 0;
  for (const Json* json : links) {
    const auto [source, target] = EndsOf(*json);
    const bool leaves = !nodes.contains(source) || !nodes.contains(target);
    if (leaves || duplicates.Has(*json)) {
      ++(leaves ? leaving : doubled);
      continue;
    }
    v1::Link& link =
        draft.AddLink(TextOf(Member(*json, "link-id")), source, target);
    opposites[link.id()] = TextOf(Member(*json, "opposite-link"));
    const absl::Status status = attributes.Read(*json, link);
    riding += Member(*json, "supporting-link").empty() ? 0 : 1;
    NINES_RETURN_IF_ERROR(At("link " + Quote(link.id()), status));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
    if (!WithinASite(*json)) continue;
    link.set_length_km(0);
    ++inner;
  }
  draft.Warn("skipped", leaving, "link", " with an end outside the network");
  draft.Warn("skipped", doubled, "link", " made of others that are listed too");
  draft.Warn("assumed", inner, "one-way link",
             " within a site to be 0 km long");
  draft.Warn("skipped what", riding, "one-way link",
             " may share in the layer below");
  draft.JoinDirections({}, opposites);
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadIetf(const Json& root, const std::string& layer,
                      Draft& draft) {
  NINES_ASSIGN_OR_RETURN(const Json* const network,
                         ChooseNetwork(root, layer, draft));
  TeAttributes attributes(root, draft);
  for (const Json* json : Entries(Member(*network, "node"))) {
    v1::Node& node = draft.AddNode(TextOf(Member(*json, "node-id")));
    const Json& te = Member(*json, "te");
    node.set_label(TextOf(Member(Member(te, "te-node-attributes"), "name")));
    node.set_down(attributes.IsDown(*json));
    const Json& place = Member(te, "geolocation");
    absl::Status status = ReadNumber(Member(place, "latitude"),
                                     [&](double y) { node.set_latitude(y); });
    status.Update(ReadNumber(Member(place, "longitude"),
                             [&](double x) { node.set_longitude(x); }));
    NINES_RETURN_IF_ERROR(At("node " + Quote(node.id()), status));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
  }
  NINES_RETURN_IF_ERROR(ReadLinks(*network, attributes, draft));
  attributes.AddWarnings();
  draft.KeepOnlyGeographicCoordinates();
  draft.DropSelfLoops();
  draft.DeclareSrlgs();
  return absl::OkStatus();
}

}  // namespace nines
