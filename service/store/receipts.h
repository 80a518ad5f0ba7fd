// Makes a change safe to repeat when its caller cannot know whether it was
// committed.
//
// The caller names the change by an idempotency key. The change's own
// transaction stores a receipt under that key, with the answer, so there is a
// receipt exactly if the change was made. A repeat simply runs too. Either it
// fails by itself, as a patch does on the revision that it has replaced, or it
// comes to store its receipt, and fails on the one that is there. If the first
// has not ended, the database makes it wait to see. In both cases it has
// changed nothing, and the receipt's answer is given in place of the failure.
#pragma once

#include <functional>

#include "service/base/status.h"
#include "service/store/sql.h"

namespace nines {

// Runs `change`, which sets `answer`. If the current actor has a key, and has
// made this request with it in the last day, gives the answer of that time.
absl::Status ChangeOnce(Database& database,
                        const google::protobuf::MessageLite& request,
                        google::protobuf::MessageLite& answer,
                        const std::function<absl::Status()>& change);

// The same for a change that returns a StatusOr.
template <class Change>
std::invoke_result_t<Change> Once(Database& database,
                                  const google::protobuf::MessageLite& request,
                                  Change change) {
  typename std::invoke_result_t<Change>::value_type answer;
  NINES_RETURN_IF_ERROR(
      ChangeOnce(database, request, answer, [&]() -> absl::Status {
        NINES_ASSIGN_OR_RETURN(answer, change());
        return absl::OkStatus();
      }));
  return answer;
}

// Whether this thread is within one of those, with a key.
bool ReceiptWanted();

// Such a change calls this once in its transaction, which must fail if this
// does. Does nothing if no receipt is wanted.
absl::Status KeepReceipt(Transaction& transaction,
                         const google::protobuf::MessageLite& answer);

}  // namespace nines
