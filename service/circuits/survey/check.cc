// Holding circuits against their rules, and summing up what is found.
#include <algorithm>
#include <bit>
#include <numeric>

#include "core/circuits/unavoidable.h"
#include "service/circuits/survey/check_files.h"
#include "service/circuits/survey/improve.h"
#include "service/formats/csv_workbook.h"
#include "service/routing/search_policy.h"

namespace nines {
namespace {

constexpr size_t kRankedRisks = 20;
// A part is sent when it has so many circuits, or has taken so long.
constexpr int kCircuitsInPart = 500;
constexpr double kSecondsForPart = 0.2;

// The most downtime first, and then by id.
absl::StatusOr<std::vector<size_t>> ByStake(const Survey& survey,
                                            Reporter& reporter) {
  RuleCheck check;
  std::vector<double> stakes(survey.count);
  for (size_t i = 0; i < survey.count; ++i) {
    NINES_RETURN_IF_ERROR(reporter.Progress("ranking", i, survey.count));
    check.Start(survey.snapshot->network(), survey.circuits[i]);
    stakes[i] = DownChance(check.weight());
  }
  std::vector<size_t> order(survey.count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](size_t a, size_t b) {
    return std::tie(stakes[b], survey.circuits[a].id) <
           std::tie(stakes[a], survey.circuits[b].id);
  });
  return order;
}

class Checker {
 public:
  explicit Checker(const Survey& survey)
      : survey_(survey),
        snapshot_(*survey.snapshot),
        assessor_(snapshot_, survey.loads),
        unavoidable_(snapshot_.network()),
        reach_(snapshot_.network().risk_count()) {}

  v1::CheckedCircuit Check(size_t index) {
    const NamedCircuit& circuit = survey_.circuits[index];
    v1::CheckedCircuit checked = Checked(survey_, index, assessor_);
    const bool several = circuit.path_count() > 1;
    for (v1::RouteRisk& shared : *checked.mutable_shared_risks())
      shared.set_unavoidable(unavoidable_.Has(
          circuit, shared.paths(0), *snapshot_.FindRisk(shared.element())));
    bool exposed = false;
    bool avoidably = false;
    const RuleCheck& check = assessor_.check();
    const PathSet up = circuit.all() & ~check.down();
    for (const RiskId risk : check.risks()) {
      if (up == 0 || (check.UsersOf(risk) & up) != up || check.IsEnd(risk))
        continue;
      ++reach_[risk].circuits;
      if (!several) continue;
      ++reach_[risk].protected_ones;
      exposed = true;
      avoidably =
          avoidably || !unavoidable_.Has(circuit, std::countr_zero(up), risk);
    }
    summary_.set_circuit_count(summary_.circuit_count() + 1);
    summary_.set_impaired_count(summary_.impaired_count() +
                                int{!checked.impairments().empty()});
    summary_.set_protected_count(summary_.protected_count() + int{several});
    summary_.set_exposed_count(summary_.exposed_count() + int{exposed});
    summary_.set_avoidably_exposed_count(summary_.avoidably_exposed_count() +
                                         int{avoidably});
    return checked;
  }

  v1::CheckSummary Summary() {
    summary_.set_revision(snapshot_.revision());
    for (const auto& [link, load] : assessor_.overbooked())
      *summary_.add_overbooked() = UsageOf(snapshot_, link, load);
    const std::vector<RiskId> of_protected = Ranked(&Reach::protected_ones);
    const auto most_protected =
        std::span(of_protected)
            .first(std::min(kRankedRisks, of_protected.size()));
    size_t rank = 0;
    for (const RiskId risk : Ranked(&Reach::circuits)) {
      if (++rank > kRankedRisks &&
          std::ranges::count(most_protected, risk) == 0)
        continue;
      v1::RiskReach& reach = *summary_.add_risks();
      *reach.mutable_element() = snapshot_.Describe(risk);
      reach.set_unavailability(
          snapshot_.network().unavailability(risk).value());
      reach.set_circuit_count(reach_[risk].circuits);
      reach.set_protected_count(reach_[risk].protected_ones);
    }
    return summary_;
  }

 private:
  struct Reach {
    int circuits = 0;
    int protected_ones = 0;
  };

  // Those with any, the most first, and then the likeliest to fail.
  std::vector<RiskId> Ranked(int Reach::*count) const {
    std::vector<RiskId> risks;
    for (const RiskId risk : reach_.ids()) {
      if (reach_[risk].*count > 0) risks.push_back(risk);
    }
    std::ranges::stable_sort(risks, std::greater(), [&](RiskId risk) {
      return std::pair(reach_[risk].*count, snapshot_.network().weight(risk));
    });
    return risks;
  }

  const Survey& survey_;
  const Snapshot& snapshot_;
  Assessor assessor_;
  UnavoidableRisks unavoidable_;
  IdVector<RiskId, Reach> reach_;
  v1::CheckSummary summary_;
};

absl::StatusOr<Survey> SurveyFor(const v1::CheckCircuitsRequest& request,
                                 const Call& call, Reporter& reporter) {
  const v1::TopologyRef& topology = request.topology();
  if (request.has_circuits()) {
    NINES_ASSIGN_OR_RETURN(SnapshotPtr snapshot,
                           call.catalog.Resolve(topology));
    NINES_ASSIGN_OR_RETURN(Survey survey,
                           SurveyList(std::move(snapshot), request.circuits(),
                                      Purpose::kCheck, call.ledger, reporter));
    if (survey.paths_by_link_ids > 0 &&
        !topology.inline_topology().numbered_links().empty())
      survey.warnings.push_back(
          Count(survey.paths_by_link_ids, "path") +
          " given as link ids, though links are numbered by their rows: a "
          "sheet that was sorted since has other links under those ids");
    return survey;
  }
  if (topology.has_inline_topology())
    return BadRequest("give circuits: only a stored topology has reservations");
  NINES_RETURN_IF_ERROR(call.catalog.Resolve(topology).status());
  return SurveyReservations(topology.name(), topology.revision(), call,
                            reporter);
}

int MostPaths(const Survey& survey) {
  int most = 0;
  for (size_t i = 0; i < survey.count; ++i)
    most = std::max({most, survey.circuits[i].path_count(),
                     survey.circuits[i].rules.max_paths,
                     survey.circuits[i].fixed_count + 1});
  return std::min(most, kMaxPaths);
}

}  // namespace

absl::Status calls::CheckCircuits(const v1::CheckCircuitsRequest& request,
                                  const Call& call,
                                  const Writer<v1::CircuitCheck>& write) {
  const ReturnMemory return_memory;
  Reporter reporter(call.control, write);
  NINES_ASSIGN_OR_RETURN(Survey survey, SurveyFor(request, call, reporter));
  NINES_ASSIGN_OR_RETURN(const std::vector<size_t> order,
                         ByStake(survey, reporter));
  Checker checker(survey);
  const int new_paths = request.improve() ? MostPaths(survey) : 0;
  MapContent map = {"Circuits"};
  v1::CircuitCheck part;
  part.mutable_warnings()->Assign(survey.warnings.begin(),
                                  survey.warnings.end());
  if (request.csv()) part.set_csv(CheckTableHeader(new_paths));
  std::string table = CheckTableHeader(new_paths);
  Clock::time_point last = Clock::now();
  int done = 0;
  for (const size_t index : order) {
    v1::CheckedCircuit& checked = *part.add_circuits() = checker.Check(index);
    if (request.improve()) Improve(survey, index, call.control, checked);
    // A search that was cut short must not pass for the best.
    NINES_RETURN_IF_ERROR(reporter.GoOn());
    if (request.csv()) *part.mutable_csv() += CheckTableRow(checked, new_paths);
    if (request.xlsx()) table += CheckTableRow(checked, new_paths);
    if (request.map()) AddToMap(survey, index, checked, map);
    if (++done == std::ssize(order) ||
        (part.circuits_size() < kCircuitsInPart &&
         SecondsSince(last) < kSecondsForPart))
      continue;
    v1::CircuitProgress& progress = *part.mutable_progress();
    progress.set_phase(request.improve() ? "improving" : "checking");
    progress.set_done(done);
    progress.set_total(static_cast<int>(order.size()));
    if (!write(part)) return absl::CancelledError();
    part.Clear();
    last = Clock::now();
  }
  *part.mutable_summary() = checker.Summary();
  SearchPolicy::WarnIfAnyCut(*part.mutable_warnings());
  if (request.xlsx()) {
    NINES_ASSIGN_OR_RETURN(*part.mutable_xlsx(), CsvAsWorkbook(table, "Check"));
  }
  if (request.map()) {
    AddToMap(part.summary(), map);
    NINES_ASSIGN_OR_RETURN(*part.mutable_map(),
                           RenderMap(*survey.snapshot, map));
  }
  return write(part) ? absl::OkStatus() : absl::CancelledError();
}

}  // namespace nines
