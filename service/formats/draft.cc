#include "service/formats/draft.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "service/model/status.h"

namespace nines {
namespace {

using Ends = std::pair<std::string_view, std::string_view>;

template <class Elements>
auto& Add(Elements& elements, Origin& origin, const std::string& id, int line) {
  origin.lines.push_back(line);
  auto& element = *elements.Add();
  element.set_id(id);
  return element;
}

// `unwanted` gets each element's position before any is removed.
template <class Elements, class Unwanted>
size_t Remove(Elements& elements, Origin& origin, Unwanted unwanted) {
  int kept = 0;
  const int count = elements.size();
  for (int i = 0; i < count; ++i) {
    if (unwanted(i)) continue;
    elements.SwapElements(kept, i);
    origin.lines[kept++] = origin.lines[i];
  }
  elements.DeleteSubrange(kept, count - kept);
  origin.lines.resize(kept);
  return count - kept;
}

// Returns whether the two directions differed.
bool TakeWorse(const v1::Link& back, v1::Link& link) {
  bool differed = false;
  const auto* reflection = v1::Link::GetReflection();
  const auto take = [&](const char* name, bool higher_is_worse) {
    const auto* field = v1::Link::descriptor()->FindFieldByName(name);
    if (!reflection->HasField(back, field)) return;
    const double theirs = reflection->GetDouble(back, field);
    const double ours = reflection->GetDouble(link, field);
    const bool both = reflection->HasField(link, field);
    differed = differed || (both && ours != theirs);
    if (!both || (theirs > ours) == higher_is_worse)
      reflection->SetDouble(&link, field, theirs);
  };
  for (const char* name :
       {"unavailability", "mttr_hours", "length_km", "delay_ms", "cost"}) {
    take(name, true);
  }
  for (const char* name : {"availability", "mtbf_hours", "capacity"})
    take(name, false);
  link.set_down(link.down() || back.down());
  for (const std::string& srlg : back.srlgs()) {
    if (std::ranges::count(link.srlgs(), srlg) == 0) link.add_srlgs(srlg);
  }
  return differed;
}

}  // namespace

Draft::Draft(const std::string& file)
    : origins{{file}, {file}, {file}, {file}} {}

v1::Node& Draft::AddNode(const std::string& id, int line) {
  return Add(*topology.mutable_nodes(), origins.nodes, id, line);
}

v1::Srlg& Draft::AddSrlg(const std::string& id, int line) {
  return Add(*topology.mutable_srlgs(), origins.srlgs, id, line);
}

v1::Link& Draft::AddLink(const std::string& id, const std::string& source,
                         const std::string& target, int line) {
  v1::Link& link = Add(*topology.mutable_links(), origins.links, id, line);
  link.set_source(source);
  link.set_target(target);
  return link;
}

v1::Demand& Draft::AddDemand(const std::string& id, const std::string& source,
                             const std::string& target, int line) {
  v1::Demand& demand =
      Add(*topology.mutable_demands(), origins.demands, id, line);
  demand.set_source(source);
  demand.set_target(target);
  return demand;
}

void Draft::Warn(const std::string& before, size_t count,
                 const std::string& noun, const std::string& after) {
  if (count > 0)
    warnings.push_back(absl::StrCat(before, " ", Count(count, noun), after));
}

void Draft::DropSelfLoops() {
  const auto drop = [&](auto& edges, Origin& origin, const std::string& noun) {
    Warn("skipped",
         Remove(edges, origin,
                [&](int i) {
                  return edges[i].source() == edges[i].target() &&
                         !edges[i].source().empty();
                }),
         noun, " from a node to itself");
  };
  drop(*topology.mutable_links(), origins.links, "link");
  drop(*topology.mutable_demands(), origins.demands, "demand");
}

void Draft::KeepOnlyGeographicCoordinates() {
  if (std::ranges::all_of(topology.nodes(), [](const v1::Node& node) {
        return std::abs(node.latitude()) <= 90 &&
               std::abs(node.longitude()) <= 180;
      })) {
    return;
  }
  size_t dropped = 0;
  for (v1::Node& node : *topology.mutable_nodes()) {
    dropped += node.has_latitude() ? 1 : 0;
    node.clear_latitude();
    node.clear_longitude();
  }
  Warn("skipped the coordinates of", dropped, "node", ": they are not degrees");
}

void Draft::NameUnnamedLinks() {
  absl::flat_hash_set<std::string> taken;
  for (const v1::Link& link : topology.links()) taken.insert(link.id());
  size_t named = 0;
  for (int i = 0; i < topology.links_size(); ++i) {
    if (!topology.links(i).id().empty()) continue;
    std::string id = absl::StrCat("L", i + 1);
    while (taken.contains(id)) id += '_';
    topology.mutable_links(i)->set_id(id);
    ++named;
  }
  Warn("named", named, "link", " without an id by position: L1, L2 and so on");
}

bool Draft::ListsBothDirections() const {
  absl::flat_hash_map<Ends, int> balance;
  for (const v1::Link& link : topology.links()) {
    ++balance[{link.source(), link.target()}];
    --balance[{link.target(), link.source()}];
  }
  return !balance.empty() &&
         std::ranges::all_of(
             balance, [](const auto& entry) { return entry.second == 0; });
}

size_t Draft::JoinDirections() {
  auto& links = *topology.mutable_links();
  std::vector<bool> joined(links.size());
  size_t differing = 0;
  // Parallel cables pair by length first, so that each keeps its own figures.
  std::vector<bool> paired(links.size());
  for (const bool same_length : {true, false}) {
    std::multimap<std::pair<Ends, double>, int> waiting;
    for (int i = 0; i < links.size(); ++i) {
      if (paired[i]) continue;
      const double length =
          same_length && links[i].length_km() > 0 ? links[i].length_km() : 0;
      const std::pair<Ends, double> wanted = {
          {links[i].target(), links[i].source()}, length};
      const auto opposite = waiting.lower_bound(wanted);
      if (opposite == waiting.end() || opposite->first != wanted) {
        waiting.insert({{{links[i].source(), links[i].target()}, length}, i});
        continue;
      }
      differing += TakeWorse(links[i], links[opposite->second]) ? 1 : 0;
      joined[i] = paired[i] = paired[opposite->second] = true;
      waiting.erase(opposite);
    }
  }
  const size_t pairs =
      Remove(links, origins.links, [&](int i) { return joined[i]; });
  Warn("joined", pairs, "pair",
       " of opposite one-way links into one link each");
  Warn("took the worse figure for", differing, "link",
       " whose two directions differ");
  return links.size() - pairs;
}

absl::StatusOr<v1::Topology> Draft::Finish() && {
  NINES_RETURN_IF_ERROR(ValidateTopology(topology, origins).status());
  for (std::string& warning : warnings)
    topology.add_import_warnings(std::move(warning));
  return std::move(topology);
}

}  // namespace nines
