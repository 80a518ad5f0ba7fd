#include "service/works/impact.h"

#include <algorithm>
#include <bit>

#include "google/protobuf/util/time_util.h"
#include "service/circuits/labels.h"

namespace nines {
namespace {

constexpr size_t kMostListedReservations = 10'000;
constexpr size_t kMostClashes = 1000;
// For one circuit: as for 100 works on each of three paths at one time.
constexpr int64_t kMostStepsForClashes = 1'000'000;

v1::Window WindowOf(Interval interval) {
  v1::Window window;
  *window.mutable_start_time() = ToTimestamp(interval.start);
  *window.mutable_end_time() = ToTimestamp(interval.end);
  return window;
}

class WorksReporter {
 public:
  explicit WorksReporter(const WorksQuestion& question)
      : question_(question),
        snapshot_(*question.snapshot),
        tallies_(question.all.size()) {
    for (int i = 0; i < std::ssize(question.all); ++i) {
      const v1::Works& works = question.all[i];
      const std::vector<RiskId> risks = RisksOf(snapshot_, works);
      for (const RiskId risk : risks) works_on_[risk].push_back(i);
      tallies_[i].asked = question.asked.contains(works.id());
      if (!tallies_[i].asked) continue;
      asked_risks_.insert(risks.begin(), risks.end());
      if (std::ssize(risks) < works.elements_size())
        with_gone_elements_.push_back(works.id());
    }
  }

  Ids Links() const {
    return LinksUnder(snapshot_,
                      std::vector(asked_risks_.begin(), asked_risks_.end()));
  }

  // In the order of their ids.
  void See(const v1::Reservation& reservation) {
    const NamedCircuit circuit = CircuitOf(snapshot_, reservation);
    check_.Start(snapshot_.network(), circuit);
    std::map<int, PathSet> paths_of;
    for (const RiskId risk : check_.risks()) {
      const auto found = works_on_.find(risk);
      if (found == works_on_.end()) continue;
      for (const int works : found->second)
        paths_of[works] |= check_.UsersOf(risk);
    }
    std::vector<Hit> hits;
    for (const auto& [works, paths] : paths_of) {
      if (tallies_[works].asked)
        NoteEffect(reservation, circuit, paths, tallies_[works]);
      if (tallies_[works].asked && paths == circuit.standing())
        NoteDown(reservation);
      const Interval when = IntervalOf(question_.all[works]);
      if (when.end > question_.now_micros) hits.push_back({works, when, paths});
    }
    if (hits.size() > 1) NoteClashes(reservation, circuit.standing(), hits);
  }

  v1::WorksReport Finish() && {
    v1::WorksReport report;
    report.set_revision(snapshot_.revision());
    for (auto& [works, found] : clashes_) {
      Ids ids;
      for (const int i : works) ids.push_back(question_.all[i].id());
      SortIds(ids);
      found.clash.mutable_works()->Add(ids.begin(), ids.end());
      found.clash.mutable_customers()->Add(found.customers.begin(),
                                           found.customers.end());
      report.add_clashes()->Swap(&found.clash);
    }
    std::stable_sort(report.mutable_clashes()->pointer_begin(),
                     report.mutable_clashes()->pointer_end(),
                     [](const v1::Clash* a, const v1::Clash* b) {
                       return ToMicros(a->window().start_time()) <
                              ToMicros(b->window().start_time());
                     });
    for (size_t i = 0; i < tallies_.size(); ++i) {
      if (tallies_[i].asked)
        *report.add_works() = ImpactOf(question_.all[i], tallies_[i]);
    }
    if (!with_gone_elements_.empty())
      report.add_warnings("the topology no longer has some elements of " +
                          Listed(with_gone_elements_));
    if (!not_surviving_.empty())
      report.add_warnings(
          "asked to survive works, but will be down until re-routed: " +
          ListedAll(not_surviving_, 100));
    if (more_clashes_)
      report.add_warnings(
          "there are more clashes than those listed; settle these, or ask for "
          "some works by their id");
    if (!searched_all_)
      report.add_warnings(
          "too many works meet on one circuit to try all their combinations: "
          "clashes may be missing, and no window is suggested");
    return report;
  }

 private:
  struct Tally {
    bool asked = false;
    v1::WorksImpact impact;
    std::vector<v1::AffectedReservation> down;
    std::vector<v1::AffectedReservation> others;
    std::set<std::string> customers;
    bool clashes = false;
    // The times at which they would, as starts and ends.
    std::set<std::pair<int64_t, int64_t>> barred;
  };
  struct FoundClash {
    v1::Clash clash;
    std::set<std::string> customers;
  };

  void NoteDown(const v1::Reservation& reservation) {
    if (reservation.request().survive_works())
      not_surviving_.insert(reservation.id());
  }

  void NoteEffect(const v1::Reservation& reservation, const Circuit& circuit,
                  PathSet paths, Tally& tally) {
    const PathSet up = circuit.all() & ~paths & ~check_.down();
    std::vector<Path> left;
    ForEachPath(up, [&](int path) { left.push_back(circuit.paths[path]); });
    const Weight weight =
        evaluator_.Evaluate(snapshot_.network(), circuit.rules.source, left);
    v1::AffectedReservation affected;
    affected.set_down(up == 0);
    affected.set_unprotected(std::popcount(up) == 1);
    affected.set_below_target(up != 0 && weight > TargetWeight(circuit.rules));
    if (!affected.down() && !affected.unprotected() && !affected.below_target())
      return;
    affected.set_id(reservation.id());
    affected.set_customer(LabelOf(reservation.labels(), "customer"));
    affected.set_unavailability(DownChance(weight));
    ForEachPath(paths, [&](int path) { affected.add_paths(path); });
    v1::WorksImpact& impact = tally.impact;
    impact.set_down_count(impact.down_count() + int{affected.down()});
    impact.set_unprotected_count(impact.unprotected_count() +
                                 int{affected.unprotected()});
    impact.set_below_target_count(impact.below_target_count() +
                                  int{affected.below_target()});
    if (!affected.customer().empty())
      tally.customers.insert(affected.customer());
    auto& list = affected.down() ? tally.down : tally.others;
    if (question_.with_reservations && list.size() < kMostListedReservations)
      list.push_back(std::move(affected));
  }

  void NoteClashes(const v1::Reservation& reservation, PathSet paths,
                   std::vector<Hit>& hits) {
    int64_t steps = kMostStepsForClashes;
    searched_all_ =
        ForEachClash(
            hits, paths, steps,
            [&](const std::vector<int>& works, Interval when) {
              if (std::ranges::none_of(
                      works, [&](int i) { return tallies_[i].asked; }))
                return;
              for (const int i : works) tallies_[i].clashes = true;
              NoteDown(reservation);
              if (clashes_.size() == kMostClashes &&
                  !clashes_.contains(works)) {
                more_clashes_ = true;
                return;
              }
              auto& [clash, customers] = clashes_[works];
              *clash.mutable_window() = WindowOf(when);
              clash.set_reservation_count(clash.reservation_count() + 1);
              if (static_cast<size_t>(clash.reservations_size()) <
                  kMostListedReservations)
                clash.add_reservations(reservation.id());
              if (const std::string customer =
                      LabelOf(reservation.labels(), "customer");
                  !customer.empty())
                customers.insert(customer);
            }) &&
        searched_all_;
    // Works that were always under way would clash at just the times that they
    // must avoid.
    for (Hit& hit : hits) {
      if (!tallies_[hit.works].asked || (hit.paths & paths) == paths) continue;
      const Interval planned = std::exchange(hit.when, {});
      searched_all_ =
          ForEachClash(hits, paths, steps,
                       [&](const std::vector<int>& works, Interval when) {
                         if (std::ranges::binary_search(works, hit.works))
                           tallies_[hit.works].barred.emplace(when.start,
                                                              when.end);
                       }) &&
          searched_all_;
      hit.when = planned;
    }
  }

  v1::WorksImpact ImpactOf(const v1::Works& works, Tally& tally) const {
    v1::WorksImpact impact = std::move(tally.impact);
    *impact.mutable_works() = works;
    impact.mutable_customers()->Add(tally.customers.begin(),
                                    tally.customers.end());
    tally.others.resize(std::min(tally.others.size(),
                                 kMostListedReservations - tally.down.size()));
    for (auto* list : {&tally.down, &tally.others}) {
      for (v1::AffectedReservation& affected : *list)
        impact.add_reservations()->Swap(&affected);
    }
    if (!tally.clashes || !searched_all_) return impact;
    std::vector<Interval> barred;
    barred.reserve(tally.barred.size());
    for (const auto& [start, end] : tally.barred)
      barred.push_back({start, end});
    constexpr int64_t kMinute = 60'000'000;
    const Interval free = NearestFree(
        IntervalOf(works), (question_.now_micros / kMinute + 1) * kMinute,
        std::move(barred));
    if (free.end / 1'000'000 <=
        google::protobuf::util::TimeUtil::kTimestampMaxSeconds)
      *impact.mutable_suggestion() = WindowOf(free);
    return impact;
  }

  const WorksQuestion& question_;
  const Snapshot& snapshot_;
  // Here works are their positions in the question.
  std::vector<Tally> tallies_;
  absl::flat_hash_map<RiskId, std::vector<int>> works_on_;
  std::map<std::vector<int>, FoundClash> clashes_;
  std::set<RiskId> asked_risks_;
  Ids with_gone_elements_;
  std::set<std::string> not_surviving_;
  bool more_clashes_ = false;
  bool searched_all_ = true;
  RuleCheck check_;
  RouteEvaluator evaluator_;
};

}  // namespace

absl::StatusOr<v1::WorksReport> ReportOnWorks(Ledger& ledger,
                                              const WorksQuestion& question,
                                              const Control& control) {
  const std::string& topology = question.snapshot->info().name();
  WorksReporter reporter(question);
  const Ids links = reporter.Links();
  Ids users;
  NINES_RETURN_IF_ERROR(
      ledger.Read(topology, [&](Books& books) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(users, books.index().UsersOf(links));
        return absl::OkStatus();
      }));
  for (size_t first = 0; first < users.size(); first += Books::kBatch) {
    if (control.stop.stop_requested()) return absl::CancelledError();
    if (control.Interrupted())
      return absl::DeadlineExceededError(
          "the deadline came before the last reservation");
    Reservations batch;
    NINES_RETURN_IF_ERROR(
        ledger.Read(topology, [&](Books& books) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(
              batch,
              books.reservations().FindAll(std::span(users).subspan(
                  first, std::min(Books::kBatch, users.size() - first))));
          return absl::OkStatus();
        }));
    for (const v1::Reservation& reservation : batch) reporter.See(reservation);
  }
  return std::move(reporter).Finish();
}

}  // namespace nines
