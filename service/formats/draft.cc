#include "service/formats/draft.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "google/protobuf/reflection.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/topology/fields.h"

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

// Returns whether the two directions gave different numbers. Spoils `back`.
bool TakeWorse(const ElementField& field, v1::Link& back, v1::Link& link) {
  using Descriptor = google::protobuf::FieldDescriptor;
  const auto& reflection = *v1::Link::GetReflection();
  const Descriptor* descriptor = field.descriptor;
  if (descriptor->is_repeated()) {
    const auto own =
        reflection.GetRepeatedFieldRef<std::string>(link, descriptor);
    absl::flat_hash_set<std::string> names(own.begin(), own.end());
    for (const std::string& name :
         reflection.GetRepeatedFieldRef<std::string>(back, descriptor)) {
      if (names.insert(name).second)
        reflection.AddString(&link, descriptor, name);
    }
    return false;
  }
  const auto number = [&](const v1::Link& side) {
    return descriptor->cpp_type() == Descriptor::CPPTYPE_INT32
               ? reflection.GetInt32(side, descriptor)
               : reflection.GetDouble(side, descriptor);
  };
  if (!reflection.HasField(back, descriptor)) return false;
  const bool both = reflection.HasField(link, descriptor);
  if (both && field.quantity == Quantity::kText) return false;
  const bool differed = both && number(back) != number(link);
  if (!both || (differed && (number(back) > number(link)) ==
                                (field.worse == Field::Worse::kHigher)))
    reflection.SwapFields(&link, &back, {descriptor});
  return differed;
}

bool TakeWorse(v1::Link& back, v1::Link& link) {
  bool differed = false;
  for (const ElementField& field : FieldsOf(v1::Link::descriptor())) {
    if (field.worse != Field::Worse::kNeither)
      differed = TakeWorse(field, back, link) || differed;
  }
  return differed;
}

// Directions pair by the surest sign first, so that each of several parallel
// cables keeps its own figures and its own SRLGs.
enum class Likeness { kDeclared, kSrlgsAndLength, kLength, kEnds };

std::optional<std::string> PairingKey(const v1::Link& link, Likeness likeness,
                                      const Draft::Opposites& opposites) {
  if (likeness == Likeness::kDeclared) {
    const auto declared = opposites.find(link.id());
    if (declared == opposites.end() || declared->second.empty())
      return std::nullopt;
    return std::min(link.id(), declared->second);
  }
  std::string key =
      likeness == Likeness::kEnds ? "" : Decimal(link.length_km());
  if (likeness != Likeness::kSrlgsAndLength) return key;
  for (const std::string& srlg :
       std::set(link.srlgs().begin(), link.srlgs().end()))
    absl::StrAppend(&key, "\n", srlg);
  return key;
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
  size_t halves = 0;
  for (v1::Node& node : *topology.mutable_nodes()) {
    if (node.has_latitude() == node.has_longitude()) continue;
    node.clear_latitude();
    node.clear_longitude();
    ++halves;
  }
  Warn("skipped the coordinates of", halves, "node",
       " with only one of the two");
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
    topology.add_numbered_links(id);
    ++named;
  }
  Warn("named", named, "link",
       " without a unique id by position: L1, L2 and so on");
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

void Draft::JoinDirections(const std::vector<bool>& one_way,
                           const Opposites& opposites) {
  auto& links = *topology.mutable_links();
  std::vector<bool> joined(links.size());
  std::vector<bool> open =
      one_way.empty() ? std::vector<bool>(links.size(), true) : one_way;
  size_t differing = 0;
  for (const Likeness likeness :
       {Likeness::kDeclared, Likeness::kSrlgsAndLength, Likeness::kLength,
        Likeness::kEnds}) {
    std::multimap<std::pair<Ends, std::string>, int> waiting;
    for (int i = 0; i < links.size(); ++i) {
      const std::optional<std::string> key =
          open[i] ? PairingKey(links[i], likeness, opposites) : std::nullopt;
      if (!key) continue;
      const std::pair<Ends, std::string> wanted = {
          {links[i].target(), links[i].source()}, *key};
      const auto opposite = waiting.lower_bound(wanted);
      if (opposite == waiting.end() || opposite->first != wanted) {
        waiting.insert({{{links[i].source(), links[i].target()}, *key}, i});
        continue;
      }
      differing += TakeWorse(links[i], links[opposite->second]) ? 1 : 0;
      joined[i] = true;
      open[i] = open[opposite->second] = false;
      waiting.erase(opposite);
    }
  }
  Warn("joined", Remove(links, origins.links, [&](int i) { return joined[i]; }),
       "pair", " of opposite one-way links into one link each");
  Warn("took the worse figure for", differing, "link",
       " whose two directions differ");
  Warn("could not pair", std::ranges::count(open, true), "one-way link",
       " with an opposite: each is taken for a two-way link");
}

void Draft::DeclareSrlgs() {
  absl::flat_hash_set<std::string> known;
  for (int i = 0; i < topology.links_size(); ++i) {
    for (const std::string& srlg : topology.links(i).srlgs()) {
      if (known.insert(srlg).second) AddSrlg(srlg, origins.links.lines[i]);
    }
  }
}

void Draft::ClearRepeatedLinkIds() {
  absl::flat_hash_set<std::string> taken;
  for (v1::Link& link : *topology.mutable_links()) {
    if (!taken.insert(link.id()).second) link.clear_id();
  }
}

absl::Status Draft::CountMemberships(int64_t more) {
  if ((memberships_ += more) <= kMaxMemberships) return absl::OkStatus();
  return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
               "the risk groups have more than the limit of ", kMaxMemberships,
               " members");
}

absl::StatusOr<v1::Topology> Draft::Finish() && {
  NINES_RETURN_IF_ERROR(ValidateTopology(topology, origins).status());
  for (std::string& warning : warnings)
    topology.add_import_warnings(std::move(warning));
  return std::move(topology);
}

}  // namespace nines
