// Making one link of the two directions of a cable.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "google/protobuf/reflection.h"
#include "service/base/status.h"
#include "service/formats/draft.h"
#include "service/topology/fields.h"

namespace nines {
namespace {

using Ends = std::pair<std::string_view, std::string_view>;
using Links = google::protobuf::RepeatedPtrField<v1::Link>;
// The positions of two links that are one.
using Joined = std::vector<std::pair<int, int>>;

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
  // A count that is not given is zero.
  const bool counted = descriptor->cpp_type() == Descriptor::CPPTYPE_INT32;
  if (!counted && !reflection.HasField(back, descriptor)) return false;
  const bool both = counted || reflection.HasField(link, descriptor);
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
// cables keeps its own figures, SRLGs and spans.
enum class Likeness { kDeclared, kRisksAndLength, kSpans, kLength };

std::string KeyOfSet(
    const google::protobuf::RepeatedPtrField<std::string>& ids) {
  std::string key;
  for (const std::string& id : std::set(ids.begin(), ids.end()))
    absl::StrAppend(&key, "\n", id);
  return key;
}

std::optional<std::string> PairingKey(const v1::Link& link, Likeness likeness,
                                      const Draft::Opposites& opposites) {
  if (likeness == Likeness::kDeclared) {
    const auto declared = opposites.find(link.id());
    if (declared == opposites.end() || declared->second.empty())
      return std::nullopt;
    return std::min(link.id(), declared->second);
  }
  if (likeness == Likeness::kSpans)
    return link.spans().empty() ? std::nullopt
                                : std::optional(KeyOfSet(link.spans()));
  std::string length = Decimal(link.length_km());
  if (likeness == Likeness::kLength) return length;
  return absl::StrCat(length, KeyOfSet(link.srlgs()), "\n",
                      KeyOfSet(link.spans()));
}

void PairAlike(const Links& links, Likeness likeness,
               const Draft::Opposites& opposites, std::vector<bool>& open,
               Joined& joined) {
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
    joined.emplace_back(opposite->second, i);
    open[i] = open[opposite->second] = false;
    waiting.erase(opposite);
  }
}

// Shortest with shortest. Where one direction has more, those that are
// furthest from a partner's length are left over.
void PairNearest(const Links& links, std::vector<bool>& open, Joined& joined) {
  std::map<Ends, std::vector<int>> running;
  for (int i = 0; i < links.size(); ++i) {
    if (open[i]) running[{links[i].source(), links[i].target()}].push_back(i);
  }
  const auto length = [&](int i) { return links[i].length_km(); };
  for (auto& [ends, positions] : running)
    std::ranges::stable_sort(positions, {}, length);
  for (const auto& [ends, fewer] : running) {
    const auto back = running.find({ends.second, ends.first});
    if (back == running.end() ||
        std::pair(fewer.size(), ends) >=
            std::pair(back->second.size(), back->first))
      continue;
    const std::vector<int>& more = back->second;
    size_t spare = more.size() - fewer.size();
    auto partner = more.begin();
    for (const int own : fewer) {
      const auto gap = [&](int other) {
        return std::abs(length(other) - length(own));
      };
      for (; spare > 0 && gap(partner[1]) < gap(partner[0]); --spare) ++partner;
      joined.push_back(std::minmax(own, *partner));
      open[own] = open[*partner++] = false;
    }
  }
}

}  // namespace

int Draft::CountMirrored() const {
  absl::flat_hash_map<Ends, int> unanswered;
  int mirrored = 0;
  for (const v1::Link& link : topology.links()) {
    int& back = unanswered[{link.target(), link.source()}];
    if (back == 0) {
      ++unanswered[{link.source(), link.target()}];
    } else {
      --back;
      mirrored += 2;
    }
  }
  return mirrored;
}

bool Draft::ListsBothDirections() const {
  return topology.links_size() > 0 && CountMirrored() == topology.links_size();
}

void Draft::JoinDirections(const std::vector<bool>& one_way,
                           const Opposites& opposites) {
  Links& links = *topology.mutable_links();
  std::vector<bool> open =
      one_way.empty() ? std::vector<bool>(links.size(), true) : one_way;
  Joined joined;
  for (const Likeness likeness :
       {Likeness::kDeclared, Likeness::kRisksAndLength, Likeness::kSpans,
        Likeness::kLength})
    PairAlike(links, likeness, opposites, open, joined);
  PairNearest(links, open, joined);
  size_t differing = 0;
  size_t apart = 0;
  std::vector<bool> second(links.size());
  for (const auto& [link, back] : joined) {
    apart +=
        KeyOfSet(links[back].spans()) == KeyOfSet(links[link].spans()) ? 0 : 1;
    differing += TakeWorse(links[back], links[link]) ? 1 : 0;
    second[back] = true;
  }
  Warn("joined", RemoveLinks(second), "pair",
       " of opposite one-way links into one link each");
  Warn("took the worse figure for", differing, "link",
       " whose two directions differ");
  Warn("took the spans of both directions for", apart, "link",
       " whose two directions ride on different ones");
  Warn("could not pair", std::ranges::count(open, true), "one-way link",
       " with an opposite: each is taken for a two-way link");
}

}  // namespace nines
