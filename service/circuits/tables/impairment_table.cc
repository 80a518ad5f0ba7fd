#include "service/circuits/tables/impairment_table.h"

#include "absl/strings/str_join.h"
#include "service/base/digest.h"
#include "service/base/status.h"
#include "service/store/batch.h"

namespace nines {
namespace {

// Whether a finding's elements are its cause, and not just ranked by a figure.
bool NamesItsCause(const v1::Finding& finding) {
  return finding.impairment() != v1::IMPAIRMENT_VIA &&
         (finding.impairment() != v1::IMPAIRMENT_BELOW_TARGET ||
          !finding.paths().empty());
}

}  // namespace

Standing Standing::Of(const v1::Reservation& reservation) {
  Standing standing;
  if (reservation.impairments().empty()) return standing;
  for (const int impairment : reservation.impairments())
    standing.kinds |= Only(impairment);
  for (int i = 0; i < reservation.path_states_size(); ++i) {
    if (reservation.path_states(i).state() != v1::PATH_STATE_UP)
      standing.down |= int64_t{1} << i;
  }
  Ids named;
  for (const v1::Finding& finding : reservation.findings()) {
    const std::string rule =
        absl::StrCat(finding.impairment(), " ",
                     absl::StrJoin(finding.paths(), ","), " ", finding.other());
    named.push_back(rule);
    if (!NamesItsCause(finding)) continue;
    for (const v1::Element& element : finding.elements())
      named.push_back(
          absl::StrCat(rule, "\t", element.kind(), " ", element.id()));
  }
  SortIds(named);
  // Seven bytes, which keeps it above zero.
  for (const unsigned char byte :
       Digest(absl::StrJoin(named, "\n")).substr(0, 7))
    standing.digest = standing.digest << 8 | byte;
  return standing;
}

absl::StatusOr<Standings> ImpairmentTable::FindAll(
    std::span<const std::string> ids) {
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      QueryKeys(transaction_,
                "SELECT id, kinds, down, digest, revision FROM impairments "
                "WHERE topology = $1 AND id IN (*)",
                {topology_}, ids));
  Standings standings;
  for (const Row& row : rows)
    standings[row.Text(0)] = {row.Int(1), row.Int(2), row.Int(3), row.Int(4)};
  return standings;
}

absl::StatusOr<Ids> ImpairmentTable::IdsAfter(const std::string& after,
                                              int64_t count,
                                              ImpairmentSet kinds,
                                              int64_t revision) {
  return transaction_.Texts(
      "SELECT id FROM impairments WHERE topology = $1 AND id > $2 AND (kinds & "
      "$3) <> 0 AND $4 IN (0, revision) ORDER BY id LIMIT $5",
      {topology_, after, kinds, revision, count});
}

absl::StatusOr<int64_t> ImpairmentTable::Count() {
  return transaction_.Number(
      "SELECT count(*) FROM impairments WHERE topology = $1", {topology_});
}

absl::Status ImpairmentTable::Set(const Standings& standings) {
  std::vector<SqlValue> values;
  Ids sound;
  for (const auto& [id, standing] : standings) {
    if (standing.kinds == 0) {
      sound.push_back(id);
    } else {
      values.insert(values.end(), {topology_, id, standing.kinds, standing.down,
                                   standing.digest, standing.revision});
    }
  }
  NINES_RETURN_IF_ERROR(
      QueryKeys(transaction_,
                "DELETE FROM impairments WHERE topology = $1 AND id IN (*)",
                {topology_}, sound)
          .status());
  return InsertRows(transaction_, "impairments", 6, std::move(values),
                    "ON CONFLICT (topology, id) DO UPDATE SET kinds = "
                    "excluded.kinds, down = excluded.down, digest = "
                    "excluded.digest, revision = excluded.revision")
      .status();
}

}  // namespace nines
