// Booking circuits on the paths that they have.
#include <algorithm>

#include "service/circuits/given_circuit.h"
#include "service/circuits/slot_assignment.h"
#include "service/circuits/survey/survey.h"

namespace nines {
namespace {

constexpr int kMostListedImpaired = 100;
// Each reads the whole list again.
constexpr int kMostAttempts = 10;

// What the adoption comes to on the survey's books. Notes the new circuits that
// may be impaired once they are booked, and the reservations that they overlap.
absl::StatusOr<v1::AdoptionResult> Foresee(const Survey& survey, bool force,
                                           Reporter& reporter,
                                           std::vector<bool>& impaired,
                                           Ids& hurt) {
  v1::AdoptionResult result;
  result.set_revision(survey.snapshot->revision());
  Assessor assessor(*survey.snapshot, survey.loads);
  std::set<LinkId> overbooked;
  std::set<std::string> without_slot;
  impaired.resize(survey.count);
  for (size_t i = 0; i < survey.count; ++i) {
    if (survey.existing[i]) continue;
    NINES_RETURN_IF_ERROR(reporter.Progress("checking", i, survey.count));
    result.set_new_count(result.new_count() + 1);
    v1::CheckedCircuit checked = Checked(survey, i, assessor);
    impaired[i] = !checked.impairments().empty();
    for (const v1::Finding& finding : checked.findings()) {
      const std::optional<size_t> other = survey.circuits.Find(finding.other());
      if (other && (*other >= survey.count || survey.existing[*other]))
        hurt.push_back(finding.other());
      if (finding.impairment() == v1::IMPAIRMENT_NO_SLOT)
        without_slot.insert(finding.elements(0).id());
      if (finding.impairment() == v1::IMPAIRMENT_OVERBOOKED)
        overbooked.insert(
            *survey.snapshot->LinkWithId(finding.elements(0).id()));
    }
    if (impaired[i] && result.impaired_size() < kMostListedImpaired)
      result.add_impaired()->Swap(&checked);
  }
  result.set_existing_count(static_cast<int>(survey.count) -
                            result.new_count());
  result.set_impaired_count(
      static_cast<int>(std::ranges::count(impaired, true)));
  for (const LinkId link : overbooked)
    *result.add_overbooked() =
        UsageOf(*survey.snapshot, link, assessor.overbooked().at(link));
  result.mutable_without_slot()->Add(without_slot.begin(), without_slot.end());
  result.set_accepted(force || (overbooked.empty() && without_slot.empty()));
  return result;
}

// `hurt` are those that overlap with a new circuit.
absl::Status WarnOfImpairedReservations(const std::string& topology, Ids hurt,
                                        Ledger& ledger,
                                        v1::Adoption& adoption) {
  Ids links;
  for (const v1::LinkUsage& usage : adoption.result().overbooked())
    links.push_back(usage.link());
  if (!links.empty()) {
    NINES_RETURN_IF_ERROR(
        ledger.Read(topology, [&](Books& books) -> absl::Status {
          NINES_ASSIGN_OR_RETURN(const Ids users, books.index().UsersOf(links));
          NINES_ASSIGN_OR_RETURN(const Ids live,
                                 books.reservations().Existing(users));
          hurt.insert(hurt.end(), live.begin(), live.end());
          return absl::OkStatus();
        }));
  }
  SortIds(hurt);
  if (!hurt.empty())
    adoption.add_warnings(
        "booked already, and not diverse from a new circuit or on a link that "
        "is overbooked with it: " +
        Listed(hurt, 100));
  return absl::OkStatus();
}

Books::Entry EntryOf(const Survey& survey, size_t index, bool impaired,
                     int64_t now) {
  Books::Entry entry;
  v1::Reservation& reservation = entry.reservation;
  reservation.ParseFromString(survey.bookings[index]);
  AddRoute(*survey.snapshot, survey.circuits[index], reservation);
  if (impaired) reservation.mutable_route()->set_outcome(v1::OUTCOME_IMPAIRED);
  if (!reservation.has_create_time())
    *reservation.mutable_create_time() = ToTimestamp(now);
  // No call to Reserve repeats an adoption.
  entry.fingerprint = "adopted";
  return entry;
}

// Comes before any circuit is given free ones. A conflict if one has been taken
// since the survey.
absl::Status TakeNamedSlots(const Survey& survey, size_t index,
                            SlotTable& table) {
  const v1::Reservation reservation = survey.ReservationOf(index);
  NINES_RETURN_IF_ERROR(
      table.Open(LinksToSlot(*survey.snapshot, reservation, true)));
  for (const v1::Path& path : reservation.route().paths()) {
    for (int hop = 0; hop < path.slots_size(); ++hop) {
      for (const Slot slot : BookedSlots(path, hop)) {
        SlotMap& map = table.open().at(path.links(hop));
        if (!map.IsFree(slot)) return Conflict();
        map.Take(slot);
      }
    }
  }
  return absl::OkStatus();
}

// Sends nothing, since a slow reader must not hold the lock.
absl::Status Book(const Survey& survey, const std::vector<bool>& impaired,
                  bool force, const Reporter& reporter, Books& books) {
  // In the order of the store's key, which is the quickest to write.
  std::vector<size_t> fresh;
  for (size_t i = 0; i < survey.count; ++i) {
    if (survey.existing[i]) continue;
    fresh.push_back(i);
    if (survey.names_slots)
      NINES_RETURN_IF_ERROR(TakeNamedSlots(survey, i, books.slots()));
  }
  std::ranges::sort(fresh, {}, [&](size_t i) -> const std::string& {
    return survey.circuits[i].id;
  });
  for (size_t first = 0; first < fresh.size(); first += Books::kBatch) {
    NINES_RETURN_IF_ERROR(reporter.GoOn());
    Ids ids;
    std::vector<Books::Entry> entries;
    for (const size_t i : std::span(fresh).subspan(
             first, std::min(Books::kBatch, fresh.size() - first))) {
      const NamedCircuit& circuit = survey.circuits[i];
      ids.push_back(circuit.id);
      entries.push_back(EntryOf(survey, i, impaired[i], books.now()));
      // Its partners and its links' loads may have changed since the survey.
      if (impaired[i] || !circuit.diverse_from.empty()) books.Mark(circuit.id);
    }
    NINES_ASSIGN_OR_RETURN(const Ids taken, books.reservations().Existing(ids));
    if (!taken.empty()) return Conflict();
    NINES_RETURN_IF_ERROR(books.Add("adopt", entries));
  }
  NINES_ASSIGN_OR_RETURN(const bool room, books.Charge());
  return room || force ? reporter.GoOn() : Conflict();
}

absl::Status CheckStillBooked(const Survey& survey, Books& books) {
  Ids ids;
  for (size_t i = 0; i < survey.count; ++i) {
    if (survey.existing[i]) ids.push_back(survey.circuits[i].id);
  }
  SortIds(ids);
  NINES_ASSIGN_OR_RETURN(const Ids found, books.reservations().Existing(ids));
  return found.size() == ids.size() ? absl::OkStatus() : Conflict();
}

absl::StatusOr<v1::Adoption> TryAdopt(const v1::AdoptCircuitsRequest& request,
                                      const Call& call, Reporter& reporter) {
  NINES_ASSIGN_OR_RETURN(SnapshotPtr snapshot,
                         call.catalog.Get(request.topology()));
  NINES_ASSIGN_OR_RETURN(const Survey survey,
                         SurveyList(std::move(snapshot), request.circuits(),
                                    Purpose::kAdoption, call.ledger, reporter));
  v1::Adoption adoption;
  adoption.mutable_warnings()->Assign(survey.warnings.begin(),
                                      survey.warnings.end());
  std::vector<bool> impaired;
  Ids hurt;
  NINES_ASSIGN_OR_RETURN(
      *adoption.mutable_result(),
      Foresee(survey, request.force(), reporter, impaired, hurt));
  NINES_RETURN_IF_ERROR(WarnOfImpairedReservations(
      request.topology(), std::move(hurt), call.ledger, adoption));
  const v1::AdoptionResult& result = adoption.result();
  if (request.dry_run() || !result.accepted()) return adoption;
  if (result.new_count() == 0) {
    NINES_RETURN_IF_ERROR(call.ledger.AwaitStandby(
        survey.snapshot,
        [&](Books& books) { return CheckStillBooked(survey, books); }));
    return adoption;
  }
  NINES_RETURN_IF_ERROR(reporter.Progress("booking", 0, 0));
  NINES_RETURN_IF_ERROR(call.ledger.Write(survey.snapshot, [&](Books& books) {
    return Book(survey, impaired, request.force(), reporter, books);
  }));
  return adoption;
}

}  // namespace

absl::Status calls::AdoptCircuits(const v1::AdoptCircuitsRequest& request,
                                  const Call& call,
                                  const Writer<v1::Adoption>& write) {
  const ReturnMemory return_memory;
  Reporter reporter(call.control, write);
  absl::StatusOr<v1::Adoption> adoption = Conflict();
  for (int attempt = 0;
       attempt < kMostAttempts &&
       ReasonOf(adoption.status()) == v1::ERROR_REASON_REVISION_MISMATCH;
       ++attempt)
    adoption = TryAdopt(request, call, reporter);
  NINES_RETURN_IF_ERROR(adoption.status());
  return write(*adoption) ? absl::OkStatus() : absl::CancelledError();
}

}  // namespace nines
