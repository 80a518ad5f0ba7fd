// What nines protection and nines simulate have in common.
#pragma once

#include "service/cli/session.h"

namespace nines {

void AddSharingOptions(Command& command, v1::ProtectionSpec& spec);
// Puts the flags in `spec` on top of the file. True if that is JSON, and not a
// table of ends.
absl::StatusOr<bool> ReadProtectedDemands(Session& session,
                                          const std::string& path,
                                          v1::ProtectionSpec& spec);

}  // namespace nines
