// RFC 8345 networks, with the TE attributes of RFC 8795 and OpenROADM's. Links
// are one-way, and a file may hold several layers.
#include <algorithm>
#include <set>

#include "service/base/status.h"
#include "service/formats/json.h"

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
                      Member(*network, "link").size());
  });
  if (!wanted.empty() && NetworkId(*chosen) != wanted) {
    return BadFile("there is no network ", Quote(wanted), ", only ",
                   Listed(names));
  }
  draft.Warn("read the network " + Quote(NetworkId(*chosen)) + ", and skipped",
             networks.size() - 1, "other");
  return chosen;
}

bool OutOfService(const Json& element, const char* attributes) {
  const Json& te = Member(element, "te");
  return Member(te, "oper-status") == "down" ||
         Member(Member(te, attributes), "admin-status") == "down" ||
         Member(element, "operational-state") == "outOfService" ||
         Member(element, "administrative-state") == "outOfService";
}

absl::Status ReadTeAttributes(const Json& attributes, v1::Link& link) {
  for (const char* metric : {"te-igp-metric", "te-default-metric"}) {
    NINES_RETURN_IF_ERROR(ReadNumber(
        Member(attributes, metric), [&](double cost) { link.set_cost(cost); }));
  }
  NINES_RETURN_IF_ERROR(ReadNumber(
      Member(attributes, "te-delay-metric"),
      [&](double microseconds) { link.set_delay_ms(microseconds / 1000); }));
  for (const Json* srlg :
       Entries(Member(Member(attributes, "te-srlgs"), "value")))
    link.add_srlgs(TextOf(*srlg));
  // A radio is up for as long as its most robust mode is.
  for (const Json* mode : Entries(Member(attributes, "link-availability"))) {
    NINES_RETURN_IF_ERROR(
        ReadNumber(Member(*mode, "availability"), [&](double availability) {
          link.set_availability(std::max(link.availability(), availability));
        }));
  }
  return absl::OkStatus();
}

absl::Status ReadOpenRoadm(const Json& json, v1::Link& link) {
  const Json& section = Member(json, "OMS-attributes");
  for (const Json* holder : {&section, &json}) {
    NINES_RETURN_IF_ERROR(
        ReadNumber(Member(*holder, "TE-metric"),
                   [&](double cost) { link.set_cost(cost); }));
  }
  std::vector<const Json*> spans = {&Member(section, "span")};
  for (const Json* part :
       Entries(Member(Member(section, "amplified-link"), "amplified-link"))) {
    spans.push_back(&Member(Member(*part, "section-element"), "span"));
  }
  for (const Json* span : spans) {
    for (const Json* piece : Entries(Member(*span, "link-concatenation"))) {
      if (const std::string srlg = TextOf(Member(*piece, "SRLG-Id"));
          !srlg.empty())
        link.add_srlgs(srlg);
      NINES_RETURN_IF_ERROR(
          ReadNumber(Member(*piece, "SRLG-length"), [&](double metres) {
            link.set_length_km(link.length_km() + metres / 1000);
          }));
    }
  }
  return absl::OkStatus();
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

absl::Status ReadLinks(const Json& network, Draft& draft) {
  std::set<std::string> nodes;
  for (const v1::Node& node : draft.topology.nodes()) nodes.insert(node.id());
  const std::vector<const Json*> links = Entries(Member(network, "link"));
  const Duplicates duplicates(network, links);
  Draft::Opposites opposites;
  size_t leaving = 0;
  size_t doubled = 0;
  size_t inner = 0;
  for (const Json* json : links) {
    const auto [source, target] = EndsOf(*json);
    const bool leaves = !nodes.contains(source) || !nodes.contains(target);
    if (leaves || duplicates.Has(*json)) {
      ++(leaves ? leaving : doubled);
      continue;
    }
    v1::Link& link =
        draft.AddLink(TextOf(Member(*json, "link-id")), source, target);
    link.set_down(OutOfService(*json, "te-link-attributes"));
    opposites[link.id()] = TextOf(Member(*json, "opposite-link"));
    absl::Status status = ReadTeAttributes(
        Member(Member(*json, "te"), "te-link-attributes"), link);
    status.Update(ReadOpenRoadm(*json, link));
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
  draft.JoinDirections({}, opposites);
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadIetf(const Json& root, const std::string& layer,
                      Draft& draft) {
  NINES_ASSIGN_OR_RETURN(const Json* const network,
                         ChooseNetwork(root, layer, draft));
  for (const Json* json : Entries(Member(*network, "node"))) {
    v1::Node& node = draft.AddNode(TextOf(Member(*json, "node-id")));
    const Json& te = Member(*json, "te");
    node.set_label(TextOf(Member(Member(te, "te-node-attributes"), "name")));
    node.set_down(OutOfService(*json, "te-node-attributes"));
    const Json& place = Member(te, "geolocation");
    absl::Status status = ReadNumber(Member(place, "latitude"),
                                     [&](double y) { node.set_latitude(y); });
    status.Update(ReadNumber(Member(place, "longitude"),
                             [&](double x) { node.set_longitude(x); }));
    NINES_RETURN_IF_ERROR(At("node " + Quote(node.id()), status));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
  }
  NINES_RETURN_IF_ERROR(ReadLinks(*network, draft));
  draft.KeepOnlyGeographicCoordinates();
  draft.DropSelfLoops();
  draft.DeclareSrlgs();
  return absl::OkStatus();
}

}  // namespace nines
