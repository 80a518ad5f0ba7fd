#include "service/base/call.h"
#include "service/store/audit.h"
#include "service/store/audit_cursor.h"
#include "service/store/backup.h"

namespace nines {

absl::StatusOr<v1::ListAuditRecordsResponse> calls::ListAuditRecords(
    const v1::ListAuditRecordsRequest& request, const Call& call) {
  if (!request.cursor().empty()) return FollowAudit(call.database, request);
  return call.database.Fetch([&](Transaction& transaction) {
    return ListAudit(transaction, request);
  });
}

absl::Status calls::BackUpStore(const v1::BackUpStoreRequest& /*request*/,
                                const Call& call,
                                const Writer<v1::BackupChunk>& write) {
  return StreamBackup(call.database, [&](std::string piece) {
    v1::BackupChunk chunk;
    chunk.set_content(std::move(piece));
    return write(chunk);
  });
}

}  // namespace nines
