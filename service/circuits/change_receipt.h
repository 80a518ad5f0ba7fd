// The receipt of a put, a patch or a sync.
#pragma once

#include "nines/v1/reservations.pb.h"
#include "service/store/receipts.h"

namespace nines {

// A report can be tens of megabytes, too much to keep a day for every change.
// Of a large one, the receipt has the ids and the counts.
inline absl::Status KeepReport(Transaction& transaction,
                               const v1::PatchTopologyResponse& report) {
  constexpr size_t kMostWholeBytes = size_t{256} << 10;
  if (!ReceiptWanted() || report.ByteSizeLong() <= kMostWholeBytes)
    return KeepReceipt(transaction, report);
  v1::PatchTopologyResponse brief = report;
  brief.clear_changes();
  brief.clear_impaired();
  for (const v1::Reservation& reservation : report.impaired())
    brief.add_impaired()->set_id(reservation.id());
  brief.add_warnings(
      "the change was made by an earlier attempt, whose answer was too large "
      "to keep: this one lists no changes, and only the ids of what is "
      "impaired");
  return KeepReceipt(transaction, brief);
}

}  // namespace nines
