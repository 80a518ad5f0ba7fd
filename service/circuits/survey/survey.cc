#include "service/circuits/survey/survey.h"

#include <malloc.h>

#include <algorithm>

#include "service/base/limits.h"
#include "service/circuits/given_circuit.h"
#include "service/circuits/survey/exchange.h"
#include "service/circuits/survey/given_slots.h"
#include "service/formats/circuit_table.h"
#include "service/routing/route_answer.h"

namespace nines {
namespace {

// In a check's warnings. Each circuit has its finding all the same.
constexpr int kMostNamedConflicts = 100;

void AddStored(v1::Reservation& reservation, Survey& survey) {
  if (!survey.circuits.Add(CircuitOf(*survey.snapshot, reservation))) return;
  v1::Route ends;
  ends.set_source(reservation.route().source());
  ends.set_destination(reservation.route().destination());
  *ends.mutable_overlaps() = reservation.route().overlaps();
  for (const v1::Path& path : reservation.route().paths())
    *ends.add_paths()->mutable_slots() = path.slots();
  reservation.mutable_route()->Swap(&ends);
  survey.bookings.push_back(reservation.SerializeAsString());
  reservation.mutable_route()->Swap(&ends);
}

absl::Status ReadOccupancy(Books& books, Survey& survey) {
  NINES_ASSIGN_OR_RETURN(survey.loads, books.ReadLoads());
  NINES_ASSIGN_OR_RETURN(survey.slots,
                         books.slots().Read(books.reservations()));
  NINES_ASSIGN_OR_RETURN(survey.outages,
                         books.works().Outages(*survey.snapshot, books.now()));
  return absl::OkStatus();
}

void WarnOfWorks(Survey& survey) {
  Ids down;
  for (size_t i = 0; i < survey.count && !survey.outages.empty(); ++i) {
    v1::Reservation booked;
    booked.ParseFromString(survey.bookings[i]);
    const NamedCircuit& circuit = survey.circuits[i];
    if (booked.request().survive_works() &&
        std::ranges::any_of(survey.outages, [&](const PlannedOutage& outage) {
          return PathsOver(survey.snapshot->network(), circuit, outage.risks) ==
                 circuit.standing();
        }))
      down.push_back(circuit.id);
  }
  if (!down.empty())
    survey.warnings.push_back(
        "asked to survive works, but will be down until re-routed: " +
        Listed(down, 100));
}

// Those that the reservations are diverse from, but that have ended. Sorted.
absl::StatusOr<Ids> GonePartners(ReservationTable& table,
                                 const Reservations& reservations) {
  Ids named;
  for (const v1::Reservation& reservation : reservations)
    named.insert(named.end(), reservation.request().diverse_from().begin(),
                 reservation.request().diverse_from().end());
  SortIds(named);
  NINES_ASSIGN_OR_RETURN(Ids live, table.Existing(named));
  SortIds(live);
  Ids gone;
  std::ranges::set_difference(named, live, std::back_inserter(gone));
  return gone;
}

class ListSurveyor {
 public:
  ListSurveyor(Survey& survey, const v1::CircuitList& list, Purpose purpose,
               Ledger& ledger, Reporter& reporter)
      : survey_(survey),
        list_(list),
        purpose_(purpose),
        ledger_(ledger),
        reporter_(reporter),
        parser_(*survey.snapshot, purpose == Purpose::kAdoption) {}

  absl::Status Run() {
    NINES_RETURN_IF_ERROR(ReadRows());
    survey_.count = survey_.circuits.size();
    survey_.existing.resize(survey_.count);
    if (!name().empty()) NINES_RETURN_IF_ERROR(MeetTheBooks());
    FindUnknownPartners();
    NINES_RETURN_IF_ERROR(PlaceInSlots(
        ledger_, reporter_, survey_,
        [&](size_t index, const absl::Status& conflict) {
          if (purpose_ == Purpose::kAdoption)
            return Refuse(lines_[index], survey_.circuits[index].id, conflict);
          if (conflicts_++ < kMostNamedConflicts)
            survey_.warnings.push_back(absl::StrCat(
                Quote(survey_.circuits[index].id), ": ", conflict.message()));
        }));
    if (!faults_.empty()) {
      std::vector<v1::Error> in_order;
      in_order.reserve(faults_.size());
      for (auto& [line, fault] : faults_) in_order.push_back(std::move(fault));
      return reporter_.Fail(std::move(in_order));
    }
    survey_.circuits.Tie();
    AcceptOverlaps();
    WarnOfWorks(survey_);
    AddLoads();
    survey_.paths_by_link_ids = parser_.paths_by_link_ids();
    for (std::string& warning : parser_.Warnings())
      survey_.warnings.push_back(std::move(warning));
    if (!ended_.empty())
      survey_.warnings.push_back(absl::StrCat("skipped ",
                                              Count(ended_.size(), "hold"),
                                              " that ended: ", Listed(ended_)));
    return absl::OkStatus();
  }

 private:
  const std::string& name() const { return survey_.snapshot->info().name(); }

  std::string Place(int line) const {
    return list_.has_table() ? Text{list_.table().name(), ""}.Place(line)
                             : absl::StrCat("circuit ", line);
  }
  void Refuse(int line, const std::string& id, const absl::Status& fault) {
    faults_.try_emplace(
        line,
        ToError(At(Place(line) + (id.empty() ? "" : ", " + Quote(id)), fault)));
  }

  absl::Status ReadRows() {
    if (list_.has_table() == !list_.circuits().empty())
      return BadRequest("give either circuits or a table of them");
    size_t total = list_.circuits_size();
    size_t done = 0;
    const auto row = [&](const v1::Circuit& circuit, int line,
                         const absl::Status& fault) {
      if (!fault.ok()) faults_[line] = ToError(fault);
      if (!fault.ok() || !AddRow(circuit, line))
        left_out_.try_emplace(circuit.id(), line);
      return reporter_.Progress("reading", ++done, total);
    };
    if (list_.has_table())
      return ReadCircuitTable(list_, {[&](size_t rows) { total = rows; }, row},
                              survey_.warnings);
    if (list_.has_common()) return BadRequest("only a table takes `common`");
    if (total > kMaxCircuits)
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, "there may be ",
                   kMaxCircuits, " circuits");
    for (int i = 0; i < list_.circuits_size(); ++i)
      NINES_RETURN_IF_ERROR(row(list_.circuits(i), i + 1, absl::OkStatus()));
    return absl::OkStatus();
  }

  bool AddRow(const v1::Circuit& given, int line) {
    v1::Reservation booked;
    absl::StatusOr<NamedCircuit> circuit = parser_.Parse(given, booked);
    const absl::Status status =
        circuit.ok() ? CopyTimes(given, booked) : circuit.status();
    if (!status.ok()) {
      Refuse(line, given.id(), status);
    } else if (const std::optional<size_t> first =
                   survey_.circuits.Find(given.id())) {
      Refuse(line, given.id(),
             BadRequest("its id is also that of ", Place(lines_[*first])));
    } else if (const auto bad = left_out_.find(given.id());
               bad != left_out_.end()) {
      Refuse(line, given.id(),
             BadRequest("its id is also that of ", Place(bad->second)));
    } else if (ExpiryOf(booked) <= ledger_.Now()) {
      ended_.push_back(given.id());
    } else {
      survey_.circuits.Add(*std::move(circuit));
      survey_.bookings.push_back(booked.SerializeAsString());
      lines_.push_back(line);
      survey_.names_slots = survey_.names_slots || !given.slots().empty();
      return true;
    }
    return false;
  }

  // In short transactions, so that bookings go on.
  absl::Status MeetTheBooks() {
    bool any = false;
    NINES_RETURN_IF_ERROR(
        ledger_.Read(name(), [&](Books& books) -> absl::Status {
          NINES_RETURN_IF_ERROR(ReadOccupancy(books, survey_));
          NINES_ASSIGN_OR_RETURN(const Ids first,
                                 books.reservations().IdsAfter("", 1));
          any = !first.empty();
          return absl::OkStatus();
        }));
    for (size_t first = 0; any && first < survey_.count;
         first += Books::kBatch) {
      NINES_RETURN_IF_ERROR(
          reporter_.Progress("comparing with the books", first, survey_.count));
      NINES_RETURN_IF_ERROR(ledger_.Read(name(), [&](Books& books) {
        return Meet(books.reservations(), first,
                    std::min(survey_.count, first + Books::kBatch));
      }));
    }
    return absl::OkStatus();
  }

  absl::Status Meet(ReservationTable& table, size_t first, size_t end) {
    Ids ids;
    for (size_t i = first; i < end; ++i) ids.push_back(survey_.circuits[i].id);
    NINES_ASSIGN_OR_RETURN(const Reservations namesakes, table.FindAll(ids));
    NINES_ASSIGN_OR_RETURN(const Ids gone, GonePartners(table, namesakes));
    for (const v1::Reservation& stored : namesakes) {
      const size_t index = *survey_.circuits.Find(stored.id());
      if (purpose_ == Purpose::kCheck) {
        AddLoad(stored, -1, survey_.loads);
        AddSlots(stored, -1, survey_.slots);
      } else if (const absl::Status differs =
                     SameBooking(*survey_.snapshot, gone, stored,
                                 survey_.ReservationOf(index));
                 differs.ok()) {
        survey_.existing[index] = true;
      } else {
        Refuse(lines_[index], stored.id(), differs);
      }
    }
    NINES_ASSIGN_OR_RETURN(Ids others, table.TiedTo(ids));
    for (size_t i = first; i < end; ++i)
      others.insert(others.end(), survey_.circuits[i].diverse_from.begin(),
                    survey_.circuits[i].diverse_from.end());
    std::erase_if(others, [&](const std::string& id) {
      return survey_.circuits.Find(id).has_value();
    });
    SortIds(others);
    NINES_ASSIGN_OR_RETURN(Reservations partners, table.FindAll(others));
    for (v1::Reservation& partner : partners) AddStored(partner, survey_);
    return absl::OkStatus();
  }

  void FindUnknownPartners() {
    for (size_t i = 0; i < survey_.count; ++i) {
      for (const std::string& id : survey_.circuits[i].diverse_from) {
        if (!survey_.existing[i] && !survey_.circuits.Find(id) &&
            !left_out_.contains(id))
          Refuse(lines_[i], survey_.circuits[i].id,
                 Error(v1::ERROR_REASON_NOT_FOUND, "there is no circuit ",
                       Quote(id), " to be diverse from"));
      }
    }
  }

  // What one that asks for the least overlap shares today, it may go on
  // sharing.
  void AcceptOverlaps() {
    const Snapshot& snapshot = *survey_.snapshot;
    for (size_t i = 0; i < survey_.count; ++i) {
      NamedCircuit& circuit = survey_.circuits.Change(i);
      if (circuit.diverse_from.empty()) continue;
      v1::Reservation booked;
      booked.ParseFromString(survey_.bookings[i]);
      if (!booked.request().least_overlap()) continue;
      RouteRequest request = {circuit.rules, {}};
      for (const CircuitSet::Partner& partner :
           survey_.circuits.PartnersOf(i)) {
        if (partner.asks)
          request.terms.minded.push_back(
              MindedOf(snapshot, survey_.ReservationOf(partner.index),
                       booked.request().diversity(), circuit.rules));
      }
      SetOverlaps(snapshot, request, circuit.paths, circuit.fixed_count,
                  *booked.mutable_route());
      circuit.tolerated = ToleratedBy(snapshot, booked.route());
      survey_.bookings[i] = booked.SerializeAsString();
    }
  }

  void AddLoads() {
    const Snapshot& snapshot = *survey_.snapshot;
    IdVector<LinkId, double> added(snapshot.network().link_count());
    for (size_t i = 0; i < survey_.count; ++i) {
      const NamedCircuit& circuit = survey_.circuits[i];
      ForEachPath(survey_.existing[i] ? 0 : circuit.not_fixed(), [&](int path) {
        for (const LinkId link : circuit.paths[path])
          added[link] += circuit.charge;
      });
    }
    for (const LinkId link : added.ids()) {
      if (added[link] > 0)
        survey_.loads[snapshot.link(link).id()] += added[link];
    }
  }

  Survey& survey_;
  const v1::CircuitList& list_;
  const Purpose purpose_;
  Ledger& ledger_;
  Reporter& reporter_;
  CircuitParser parser_;
  // Of each circuit in the survey. Without a table, its number from 1.
  std::vector<int> lines_;
  // The first of each line.
  std::map<int, v1::Error> faults_;
  // With their lines.
  absl::flat_hash_map<std::string, int> left_out_;
  std::vector<std::string> ended_;
  int conflicts_ = 0;
};

// False if a reservation has come to use a link that is newer than the survey.
absl::StatusOr<bool> ReadReservations(bool pinned, Ledger& ledger,
                                      Reporter& reporter, Survey& survey) {
  const std::string& name = survey.snapshot->info().name();
  v1::Reservation reservation;
  for (std::string last;; last = reservation.id()) {
    Rows batch;
    NINES_RETURN_IF_ERROR(ledger.Read(name, [&](Books& books) -> absl::Status {
      if (last.empty()) NINES_RETURN_IF_ERROR(ReadOccupancy(books, survey));
      NINES_ASSIGN_OR_RETURN(
          batch, books.reservations().SealedAfter(last, 4 * Books::kBatch));
      return absl::OkStatus();
    }));
    if (batch.empty()) return true;
    for (const Row& row : batch) {
      NINES_RETURN_IF_ERROR(row.Unseal(0, reservation));
      const bool newer = !pinned && reservation.route().revision() >
                                        survey.snapshot->revision();
      AddStored(reservation, survey);
      if (newer && survey.circuits[survey.circuits.size() - 1].removed != 0)
        return false;
    }
    NINES_RETURN_IF_ERROR(
        reporter.Progress("reading", survey.circuits.size(), 0));
  }
}

}  // namespace

v1::Reservation Survey::ReservationOf(size_t index) const {
  v1::Reservation reservation;
  reservation.ParseFromString(bookings[index]);
  v1::Route& route = *reservation.mutable_route();
  const NamedCircuit& circuit = circuits[index];
  ForEachPath(circuit.all(), [&](int number) {
    v1::Path& path = number < route.paths_size() ? *route.mutable_paths(number)
                                                 : *route.add_paths();
    for (const LinkId link : circuit.paths[number])
      path.add_links(snapshot->link(link).id());
    // They would no longer stand beside their links.
    if ((circuit.removed & OnlyPath(number)) != 0) path.clear_slots();
  });
  return reservation;
}

absl::StatusOr<Survey> SurveyList(SnapshotPtr snapshot,
                                  const v1::CircuitList& list, Purpose purpose,
                                  Ledger& ledger, Reporter& reporter) {
  Survey survey = {.snapshot = std::move(snapshot)};
  survey.warnings = survey.snapshot->warnings();
  NINES_RETURN_IF_ERROR(
      ListSurveyor(survey, list, purpose, ledger, reporter).Run());
  return survey;
}

absl::StatusOr<Survey> SurveyReservations(const std::string& topology,
                                          uint32_t revision, const Call& call,
                                          Reporter& reporter) {
  for (;;) {
    Survey survey;
    NINES_ASSIGN_OR_RETURN(survey.snapshot,
                           call.catalog.Get(topology, revision));
    NINES_ASSIGN_OR_RETURN(
        const bool whole,
        ReadReservations(revision != 0, call.ledger, reporter, survey));
    NINES_RETURN_IF_ERROR(reporter.GoOn());
    if (!whole) continue;
    survey.count = survey.circuits.size();
    survey.circuits.Tie();
    survey.warnings = survey.snapshot->warnings();
    WarnOfWorks(survey);
    AssumedMeasures assumed;
    for (size_t i = 0; i < survey.count; ++i)
      assumed.Notice(survey.circuits[i].rules);
    for (std::string& warning : assumed.Warnings(*survey.snapshot))
      survey.warnings.push_back(std::move(warning));
    return survey;
  }
}

v1::CheckedCircuit Checked(const Survey& survey, size_t index,
                           Assessor& assessor) {
  const NamedCircuit& circuit = survey.circuits[index];
  v1::Reservation now;
  assessor.Assess(survey.circuits, index, now);
  v1::CheckedCircuit checked;
  checked.set_id(circuit.id);
  if (circuit.removed == 0 && circuit.rules.destinations.size() == 1) {
    checked.set_source(survey.snapshot->node(circuit.rules.source).id());
    checked.set_destination(
        survey.snapshot->node(circuit.rules.destinations[0]).id());
  } else {
    // An end may be gone from the topology.
    const v1::Route route = survey.ReservationOf(index).route();
    checked.set_source(route.source());
    checked.set_destination(route.destination());
  }
  checked.set_unavailability(now.unavailability());
  checked.set_downtime_minutes_per_year(now.unavailability() * kHoursPerYear *
                                        60);
  checked.mutable_impairments()->Swap(now.mutable_impairments());
  checked.mutable_findings()->Swap(now.mutable_findings());
  checked.mutable_shared_risks()->Swap(now.mutable_shared_risks());
  checked.mutable_path_states()->Swap(now.mutable_path_states());
  return checked;
}

ReturnMemory::~ReturnMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace nines
