#include "service/circuits/change_review.h"

#include <algorithm>

#include "service/revisions/difference.h"
#include "service/routing/bandwidth.h"

namespace nines {
namespace {

// Why the change from `before` may not be made to a reservation, which has been
// assessed after it; empty if it may.
std::string Objection(const Snapshot* before, const Snapshot& after,
                      const v1::Reservation& now) {
  std::string objection;
  for (const v1::Finding& finding : now.findings()) {
    if (finding.impairment() == v1::IMPAIRMENT_PATH_REMOVED) {
      const v1::Path& path = now.route().paths(finding.paths(0));
      bool whole = true;
      for (int hop = 0; before != nullptr && hop < path.links_size(); ++hop)
        whole = whole && StillJoins(*before, path, hop);
      if (whole) return "removes or moves a link of";
    }
    const bool no_slot = finding.impairment() == v1::IMPAIRMENT_NO_SLOT;
    if (!no_slot && finding.impairment() != v1::IMPAIRMENT_OVERBOOKED) continue;
    const std::string& id = finding.elements(0).id();
    const LinkId link = *after.LinkWithId(id);
    const std::optional<LinkId> then =
        before == nullptr ? std::nullopt : before->LinkWithId(id);
    // It lacked the slot already, if the rate is the same.
    if (no_slot && objection.empty() &&
        (!then ||
         before->capacities().vc4s[*then] != after.capacities().vc4s[link]))
      objection = absl::StrCat("means that ", finding.message(), ", of");
    // It was overbooked already, if it has not shrunk.
    if (!no_slot &&
        (!then || !Holds(after, link, before->capacities().amounts[*then])))
      objection = absl::StrCat("leaves link ", Quote(id), " below the ",
                               finding.value(), " booked, partly by");
  }
  return objection;
}

// True only if the same groups are unavoidable in both, and are as long.
bool BuiltAlike(const Snapshot& before, const Snapshot& after) {
  const NetworkSpec& old = before.network().spec();
  const NetworkSpec& now = after.network().spec();
  return std::ranges::equal(before.topology().links(), after.topology().links(),
                            [](const v1::Link& a, const v1::Link& b) {
                              return a.id() == b.id() &&
                                     a.source() == b.source() &&
                                     a.target() == b.target();
                            }) &&
         std::ranges::equal(old.links, now.links, {}, &LinkSpec::srlgs,
                            &LinkSpec::srlgs) &&
         std::ranges::equal(old.srlg_extents, now.srlg_extents,
                            [](const SrlgExtent& a, const SrlgExtent& b) {
                              return a.length_km == b.length_km &&
                                     a.disk == b.disk;
                            });
}

// Marks the reservations that the change may bear on. What one may share
// depends on more than its own links.
absl::Status MarkConcerned(const Snapshot& before, Books& books) {
  const Snapshot& after = *books.snapshot();
  if (!BuiltAlike(before, after)) {
    NINES_ASSIGN_OR_RETURN(const Ids sharing, books.reservations().TaggedAfter(
                                                  kSharingTag, "", INT64_MAX));
    for (const std::string& id : sharing) books.Mark(id);
  }
  return books.MarkUsersOf(TouchedLinks(before, after));
}

// Gathers the answer from reservations that come in no order.
class Impact {
 public:
  Impact(const TopologyChange& change, const Snapshot* before,
         const Snapshot& after)
      : change_(change),
        before_(before),
        after_(after),
        most_(change.page_size > 0 ? change.page_size : SIZE_MAX) {}

  void See(v1::Reservation& now, const Standing& before,
           const Standing& after) {
    if (std::string objection = Objection(before_, after_, now);
        !objection.empty())
      objections_[now.id()] = std::move(objection);
    if (after.kinds == 0 && before.kinds != 0) restored_.insert(now.id());
    if (!after.WorseThan(before)) return;
    worse_.insert(now.id());
    fresh_ += before.kinds == 0 ? 1 : 0;
    v1::Reservation& kept = listed_[now.id()];
    change_.ids_only ? kept.set_id(now.id()) : kept.Swap(&now);
    if (listed_.size() > most_) listed_.erase(std::prev(listed_.end()));
  }

  absl::Status Report(ImpairmentTable& table,
                      v1::PatchTopologyResponse& report) {
    if (worse_.size() > most_ && !change_.preview)
      report.set_next_page_token(listed_.rbegin()->first);
    for (auto& [id, reservation] : listed_)
      report.add_impaired()->Swap(&reservation);
    report.set_impaired_count(static_cast<int>(worse_.size()));
    for (const std::string& id : restored_) {
      if (static_cast<size_t>(report.restored_size()) < most_)
        report.add_restored(id);
    }
    report.set_restored_count(static_cast<int>(restored_.size()));
    if (change_.ids_only) return absl::OkStatus();

    // A preview has left the table as it was.
    NINES_ASSIGN_OR_RETURN(const int64_t stored, table.Count());
    const int64_t others =
        std::ssize(worse_) +
        (change_.preview ? std::ssize(restored_) - fresh_ : 0);
    report.set_still_impaired_count(static_cast<int>(stored - others));
    const int64_t wanted =
        change_.page_size > 0 ? change_.page_size + others : stored;
    NINES_ASSIGN_OR_RETURN(
        const Ids ids, stored == others ? Ids() : table.IdsAfter("", wanted));
    for (const std::string& id : ids) {
      if (static_cast<size_t>(report.still_impaired_size()) < most_ &&
          !worse_.contains(id) && !restored_.contains(id))
        report.add_still_impaired(id);
    }
    return absl::OkStatus();
  }

  absl::Status Refusal() const {
    if (change_.force || objections_.empty()) return absl::OkStatus();
    std::vector<std::string> objectors;
    objectors.reserve(objections_.size());
    for (const auto& [id, objection] : objections_)
      objectors.push_back(Quote(id));
    return Error(v1::ERROR_REASON_IN_USE, "the change ",
                 objections_.begin()->second, " reservation ", objectors[0],
                 ". Release or re-route ", Listed(objectors),
                 ", or force the change");
  }

 private:
  const TopologyChange& change_;
  const Snapshot* before_;
  const Snapshot& after_;
  const size_t most_;
  std::set<std::string> worse_;
  // How many of those were sound before.
  int64_t fresh_ = 0;
  // The first of them.
  std::map<std::string, v1::Reservation> listed_;
  std::set<std::string> restored_;
  std::map<std::string, std::string> objections_;
};

}  // namespace

absl::Status ReviewChange(const TopologyChange& change, const Snapshot* before,
                          Books& books, v1::PatchTopologyResponse& report) {
  const Snapshot& after = *books.snapshot();
  if (before != nullptr && !before->capacities().unit.empty() &&
      before->capacities().unit != after.capacities().unit) {
    NINES_ASSIGN_OR_RETURN(const Ids any, books.reservations().IdsAfter("", 1));
    if (!any.empty())
      return Error(v1::ERROR_REASON_IN_USE,
                   "the capacity_unit cannot change while there are "
                   "reservations; it is ",
                   Quote(before->capacities().unit));
  }
  NINES_ASSIGN_OR_RETURN(const bool unchecked, books.index().Unchecked());
  NINES_RETURN_IF_ERROR(before == nullptr || unchecked
                            ? books.MarkAll(unchecked && !change.preview)
                            : MarkConcerned(*before, books));
  Impact impact(change, before, after);
  NINES_RETURN_IF_ERROR(books.Settle(
      change.preview ? Books::Cause::kPreview : Books::Cause::kRevision,
      std::bind_front(&Impact::See, &impact)));
  const absl::Status refusal = impact.Refusal();
  if (!change.preview) NINES_RETURN_IF_ERROR(refusal);
  if (!refusal.ok()) *report.mutable_refusal() = ToError(refusal);
  return impact.Report(books.impairments(), report);
}

}  // namespace nines
