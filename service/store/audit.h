// The record of who changed what, written in the transaction of the change.
#pragma once

#include <span>
#include <string>

#include "nines/v1/operations.pb.h"
#include "service/store/sql.h"

namespace nines {

struct Actor {
  std::string principal = "nines";
  std::string peer{};
  std::string request_id{};
  // Empty if the caller gave none.
  std::string idempotency_key{};
};

// While it lives, this thread's changes are the actor's. The dispatcher sets
// one for every call, so that no handler can forget who is calling.
class ActingAs {
 public:
  explicit ActingAs(const Actor& actor);
  ~ActingAs();
  ActingAs(const ActingAs&) = delete;
  ActingAs& operator=(const ActingAs&) = delete;

 private:
  const Actor* outer_;
};

// Whose this thread's changes are.
Actor CurrentActor();

struct AuditedChange {
  std::string action;
  std::string topology{};
  std::string id{};
  std::string detail{};
  std::vector<v1::ElementChange> changes{};
  int change_count = 0;
};

absl::Status AuditAll(Transaction& transaction,
                      std::span<const AuditedChange> changes);
inline absl::Status Audit(Transaction& transaction,
                          const AuditedChange& change) {
  return AuditAll(transaction, {&change, 1});
}

// The request's `since`, or zero.
absl::StatusOr<int64_t> SinceMicros(const v1::ListAuditRecordsRequest& request);

// By time. To follow the records, see audit_cursor.h.
absl::StatusOr<v1::ListAuditRecordsResponse> ListAudit(
    Transaction& transaction, const v1::ListAuditRecordsRequest& request);

}  // namespace nines
