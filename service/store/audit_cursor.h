// Following the audit records without losing one.
//
// A record's place is the time at which it was written, but transactions commit
// in another order, and clocks step back. So a record may appear behind a
// reader who goes by place. Numbering records as they are written would make
// all writers queue for the number until they commit.
//
// Instead a record is written without a number, and readers put the committed
// ones into numbered batches, one reader at a time. A batch never changes once
// it is committed, and the next is made only after that, with a higher number.
// So the order by batch and place grows only at its end, and a cursor is the
// last record read in that order.
//
// A restore, or a failover that loses commits, takes batches back, and others
// are made in their stead. Part of each number is random, so a cursor from the
// lost history then names no record, and is refused.
#pragma once

#include "nines/v1/operations.pb.h"
#include "service/store/sql.h"

namespace nines {

// For a request with a cursor. Once `more` is false, the pages have had every
// record that was committed before the call.
absl::StatusOr<v1::ListAuditRecordsResponse> FollowAudit(
    Database& database, const v1::ListAuditRecordsRequest& request);

}  // namespace nines
