#include "service/server/dispatch/api.h"
#include "service/store/audit.h"
#include "service/store/backup.h"

namespace nines {

absl::StatusOr<v1::ListAuditRecordsResponse> Api::ListAuditRecords(
    const v1::ListAuditRecordsRequest& request, const Call& /*call*/) {
  return database_.Fetch([&](Transaction& transaction) {
    return ListAudit(transaction, request);
  });
}

absl::Status Api::BackUpStore(const v1::BackUpStoreRequest& /*request*/,
                              const Call& /*call*/,
                              const Writer<v1::BackupChunk>& write) {
  return StreamBackup(database_, [&](std::string piece) {
    v1::BackupChunk chunk;
    chunk.set_content(std::move(piece));
    return write(chunk);
  });
}

}  // namespace nines
