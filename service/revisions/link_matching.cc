#include "service/revisions/link_matching.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "service/formats/cells.h"

namespace nines {
namespace {

using LinkList = std::vector<const v1::Link*>;
// From a new link to the old one that it is.
using SameLinks = absl::flat_hash_map<const v1::Link*, const v1::Link*>;

// Without its id and its ends, and with its SRLGs in order.
v1::Link FiguresOf(v1::Link link, bool with_state) {
  link.clear_id();
  link.clear_source();
  link.clear_target();
  if (!with_state) link.clear_down();
  std::sort(link.mutable_srlgs()->begin(), link.mutable_srlgs()->end());
  return link;
}

// Each of its fields that follow from the cable's course, or of the others.
std::vector<std::string> CluesOf(const v1::Link& link, bool of_course) {
  std::vector<std::string> clues;
  for (const auto& [field, text] : FieldTexts(FiguresOf(link, false))) {
    const int number = field->number();
    if (of_course == (number == v1::Link::kLengthKmFieldNumber ||
                      number == v1::Link::kDelayMsFieldNumber ||
                      number == v1::Link::kSrlgsFieldNumber))
      clues.push_back(absl::StrCat(number, " ", text));
  }
  return clues;
}

bool AllTakeOneCourse(const LinkList& links) {
  return std::ranges::all_of(links, [&](const v1::Link* link) {
    return CluesOf(*link, true) == CluesOf(*links[0], true);
  });
}

// The links between two nodes that are not matched yet.
struct Bundle {
  LinkList old_links;
  LinkList new_links;

  bool settled() const { return old_links.empty() || new_links.empty(); }
  bool plain() const { return old_links.size() == 1 && new_links.size() == 1; }

  // In order, but first those whose ids agree already.
  void PairOff(SameLinks& same) const {
    absl::flat_hash_map<std::string_view, const v1::Link*> unpaired;
    for (const v1::Link* link : old_links) unpaired[link->id()] = link;
    for (const v1::Link* link : new_links) {
      if (const auto old = unpaired.extract(link->id()))
        same[link] = old.mapped();
    }
    auto next = new_links.begin();
    for (const v1::Link* old : old_links) {
      while (next != new_links.end() && same.contains(*next)) ++next;
      if (next != new_links.end() && unpaired.contains(old->id()))
        same[*next] = old;
    }
  }

  void DropMatched(const SameLinks& same) {
    absl::flat_hash_set<const v1::Link*> taken;
    for (const v1::Link* link : new_links) {
      if (const auto found = same.find(link); found != same.end())
        taken.insert({link, found->second});
    }
    for (LinkList* links : {&old_links, &new_links})
      std::erase_if(*links,
                    [&](const v1::Link* link) { return taken.contains(link); });
  }

  void MatchEqual(bool with_state, SameLinks& same) {
    std::map<std::string, Bundle> alike;
    for (const v1::Link* link : old_links)
      alike[FiguresOf(*link, with_state).SerializeAsString()]
          .old_links.push_back(link);
    for (const v1::Link* link : new_links)
      alike[FiguresOf(*link, with_state).SerializeAsString()]
          .new_links.push_back(link);
    for (const auto& [figures, part] : alike) {
      // If the file takes one of them down, it matters which.
      const bool one_state =
          std::ranges::count_if(part.new_links, &v1::Link::down) %
              std::max<ptrdiff_t>(1, std::ssize(part.new_links)) ==
          0;
      if (one_state && part.old_links.size() <= part.new_links.size())
        part.PairOff(same);
    }
    DropMatched(same);
  }

  void MatchByClues(bool of_course, SameLinks& same) {
    std::map<std::string, Bundle> having;
    for (const v1::Link* link : old_links) {
      for (const std::string& clue : CluesOf(*link, of_course))
        having[clue].old_links.push_back(link);
    }
    for (const v1::Link* link : new_links) {
      for (const std::string& clue : CluesOf(*link, of_course))
        having[clue].new_links.push_back(link);
    }
    absl::flat_hash_map<const v1::Link*, std::set<const v1::Link*>> suitors;
    for (const auto& [clue, part] : having) {
      if (!part.plain()) continue;
      suitors[part.old_links[0]].insert(part.new_links[0]);
      suitors[part.new_links[0]].insert(part.old_links[0]);
    }
    for (const v1::Link* link : new_links) {
      if (suitors[link].size() != 1) continue;
      const v1::Link* old = *suitors[link].begin();
      if (suitors[old].size() == 1) same[link] = old;
    }
    DropMatched(same);
  }

  // Steps 1 to 4 of the header. Leaves those that would be a guess.
  void Match(SameLinks& same) {
    const auto open = [&] { return !settled() && !plain(); };
    if (open()) MatchEqual(true, same);
    if (open()) MatchEqual(false, same);
    if (open()) MatchByClues(true, same);
    if (open() && AllTakeOneCourse(old_links) && AllTakeOneCourse(new_links))
      MatchByClues(false, same);
    if (!plain()) return;
    PairOff(same);
    DropMatched(same);
  }
};

std::pair<std::string_view, std::string_view> EndsOf(const v1::Link& link) {
  return std::minmax(link.source(), link.target());
}

// The n of "Ln"; zero for any other id.
uint64_t NumberIn(const std::string& id) {
  uint32_t number = 0;
  return id.starts_with('L') && absl::SimpleAtoi(id.substr(1), &number) ? number
                                                                        : 0;
}

}  // namespace

LinkMatching MatchLinks(const LinkHistory& history,
                        const v1::Topology& topology) {
  const absl::flat_hash_set<std::string_view> numbered(
      topology.numbered_links().begin(), topology.numbered_links().end());
  absl::flat_hash_set<std::string_view> given;
  std::map<std::pair<std::string_view, std::string_view>,
           std::pair<Bundle, LinkList>>
      bundles;
  uint64_t highest = 0;
  for (const v1::Link& link : topology.links()) {
    if (numbered.contains(link.id())) {
      bundles[EndsOf(link)].first.new_links.push_back(&link);
    } else {
      given.insert(link.id());
      highest = std::max(highest, NumberIn(link.id()));
    }
  }
  for (const v1::Link& link : history.before.links()) {
    highest = std::max(highest, NumberIn(link.id()));
    if (!given.contains(link.id()))
      bundles[EndsOf(link)].first.old_links.push_back(&link);
  }
  for (const v1::Link& link : history.lost) {
    highest = std::max(highest, NumberIn(link.id()));
    if (!given.contains(link.id()))
      bundles[EndsOf(link)].second.push_back(&link);
  }

  LinkMatching matching;
  SameLinks same;
  for (auto& [ends, entry] : bundles) {
    auto& [bundle, lost] = entry;
    bundle.Match(same);
    if (!bundle.settled()) {
      for (const v1::Link* link : bundle.old_links)
        matching.doubtful.push_back(link->id());
      std::erase_if(bundle.old_links, [&](const v1::Link* link) {
        return history.never_guess.contains(link->id());
      });
      bundle.PairOff(same);
    } else if (lost.size() == 1 && bundle.new_links.size() == 1) {
      same[bundle.new_links[0]] = lost[0];
      matching.found_again.push_back(lost[0]->id());
    }
  }
  matching.matched = same.size();
  for (const v1::Link& link : topology.links()) {
    std::string& id = matching.ids.emplace_back();
    if (const auto found = same.find(&link); found != same.end()) {
      id = found->second->id();
    } else if (numbered.contains(link.id())) {
      id = absl::StrCat("L", ++highest);
    }
  }
  return matching;
}

}  // namespace nines
