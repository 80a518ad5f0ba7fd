#include "service/store/receipts.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "service/store/audit.h"

namespace nines {
namespace {

constexpr size_t kMaxKeyBytes = 128;
// A day: far beyond the SDK's attempts, and enough for a person to look.
constexpr int64_t kReceiptMicros = int64_t{24} * 3600 * 1'000'000;
// For each new receipt. More than one, so that the table shrinks after a rush.
constexpr int64_t kMostSwept = 16;

struct Receipt {
  std::string principal;
  std::string key;
  std::string fingerprint;
};

thread_local const Receipt* wanted_receipt = nullptr;

absl::Status KeyInUse(const Receipt& receipt) {
  return Error(v1::ERROR_REASON_ID_IN_USE, "the idempotency key ",
               Quote(receipt.key),
               " was used with another request; choose a new key");
}

// False if there is no receipt. It rewrites the one that it finds, since only
// a commit that has written waits for a synchronous standby. The first commit
// may have been given up on before the standby had it.
absl::StatusOr<bool> Redeem(Database& database, const Receipt& receipt,
                            google::protobuf::MessageLite& answer) {
  Rows rows;
  NINES_RETURN_IF_ERROR(
      database.Write([&](Transaction& transaction) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(
            rows, transaction.Query(
                      "UPDATE receipts SET expires = expires + 1 WHERE "
                      "principal = $1 AND id = $2 AND expires > $3 RETURNING "
                      "fingerprint, answer",
                      {receipt.principal, receipt.key, NowMicros()}));
        return absl::OkStatus();
      }));
  if (rows.empty()) return false;
  if (rows[0].Text(0) != receipt.fingerprint) return KeyInUse(receipt);
  NINES_RETURN_IF_ERROR(rows[0].Unseal(1, answer));
  return true;
}

}  // namespace

absl::Status ChangeOnce(Database& database,
                        const google::protobuf::MessageLite& request,
                        google::protobuf::MessageLite& answer,
                        const std::function<absl::Status()>& change) {
  const Actor actor = CurrentActor();
  const std::string& key = actor.idempotency_key;
  if (key.empty()) return change();
  if (key.size() > kMaxKeyBytes ||
      !std::ranges::all_of(key, absl::ascii_isprint)) {
    return BadRequest("the idempotency key must be up to ", kMaxKeyBytes,
                      " printable ASCII characters");
  }
  // Requests of two kinds may have the same bytes.
  const Receipt receipt = {
      actor.principal, key,
      absl::StrCat(request.GetTypeName(), " ", Fingerprint(request))};
  wanted_receipt = &receipt;
  const absl::Cleanup unwanted = [] { wanted_receipt = nullptr; };
  absl::Status status = change();
  // These failures say nothing about the change, and the store would only give
  // them again.
  if (status.ok() || absl::IsUnavailable(status) || absl::IsCancelled(status) ||
      absl::IsDeadlineExceeded(status) || absl::IsResourceExhausted(status))
    return status;
  NINES_ASSIGN_OR_RETURN(const bool made, Redeem(database, receipt, answer));
  return made ? absl::OkStatus() : status;
}

bool ReceiptWanted() { return wanted_receipt != nullptr; }

absl::Status KeepReceipt(Transaction& transaction,
                         const google::protobuf::MessageLite& answer) {
  if (!ReceiptWanted()) return absl::OkStatus();
  const Receipt& receipt = *wanted_receipt;
  const int64_t now = NowMicros();
  NINES_ASSIGN_OR_RETURN(
      const Rows kept,
      transaction.Query(
          "INSERT INTO receipts VALUES ($1, $2, $3, $4, $5) ON CONFLICT "
          "(principal, id) DO UPDATE SET fingerprint = $3, expires = $4, "
          "answer = $5 WHERE receipts.expires <= $6 RETURNING expires",
          {receipt.principal, receipt.key, receipt.fingerprint,
           now + kReceiptMicros, Seal(answer), now}));
  if (kept.empty()) return KeyInUse(receipt);
  // Last, and past what is locked, so that two sweeps never wait for each
  // other.
  return transaction.Execute(
      absl::StrCat("DELETE FROM receipts WHERE (principal, id) IN (SELECT "
                   "principal, id FROM receipts WHERE expires <= $1 ORDER BY "
                   "expires LIMIT ",
                   kMostSwept, transaction.dialect().Clause(Locking::kSkip),
                   ")"),
      {now});
}

}  // namespace nines
