#include "service/store/audit.h"

#include <atomic>
#include <utility>

#include "service/store/batch.h"
#include "service/store/page.h"

namespace nines {
namespace {

thread_local const Actor* acting = nullptr;

}  // namespace

ActingAs::ActingAs(const Actor& actor)
    : outer_(std::exchange(acting, &actor)) {}

ActingAs::~ActingAs() { acting = outer_; }

Actor CurrentActor() { return acting == nullptr ? Actor() : *acting; }

absl::Status AuditAll(Transaction& transaction,
                      std::span<const AuditedChange> changes) {
  // Tells apart the records of one microsecond, and keeps a server's in order.
  static std::atomic<uint64_t> serial = RandomToken();
  if (changes.empty()) return absl::OkStatus();
  const Actor actor = CurrentActor();
  NINES_ASSIGN_OR_RETURN(const int64_t now, transaction.Now());
  v1::AuditRecord record;
  *record.mutable_time() = ToTimestamp(now);
  record.set_principal(actor.principal);
  record.set_peer(actor.peer);
  record.set_request_id(actor.request_id);
  std::vector<SqlValue> values;
  for (const AuditedChange& change : changes) {
    record.set_action(change.action);
    record.set_topology(change.topology);
    record.set_id(change.id);
    record.set_detail(change.detail);
    record.mutable_changes()->Assign(change.changes.begin(),
                                     change.changes.end());
    record.set_change_count(change.change_count);
    values.emplace_back(
        absl::StrCat(PlaceAt(now), absl::Hex(serial++, absl::kZeroPad16)));
    values.emplace_back(Seal(record));
  }
  return InsertRows(transaction, "audit (place, record)", 2, std::move(values))
      .status();
}

absl::StatusOr<int64_t> SinceMicros(
    const v1::ListAuditRecordsRequest& request) {
  const int64_t seconds = request.since().seconds();
  if (seconds < 0 || seconds > 253'402'300'799)
    return BadRequest("`since` must be from the year 1970 to 9999");
  return ToMicros(request.since());
}

absl::StatusOr<v1::ListAuditRecordsResponse> ListAudit(
    Transaction& transaction, const v1::ListAuditRecordsRequest& request) {
  NINES_ASSIGN_OR_RETURN(const int64_t since, SinceMicros(request));
  v1::ListAuditRecordsResponse response;
  NINES_ASSIGN_OR_RETURN(
      const Rows rows,
      ReadPage(transaction,
               "SELECT place, record FROM audit WHERE place > "
               "$1 ORDER BY place LIMIT $2",
               {std::max(request.page_token(), PlaceAt(since))}, request,
               response));
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(1, *response.add_records()));
  return response;
}

}  // namespace nines
