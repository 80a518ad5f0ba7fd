#include "service/server/grpc_log.h"

#include <grpc/support/log.h>

#include <iostream>

#include "service/base/log.h"

namespace nines {

void CaptureGrpcLog() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    // The abort that follows would overtake the log's writer.
    if (std::string_view(entry->message).starts_with("assertion failed"))
      std::cerr << entry->message << "\n";
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::kWarning
                                                  : LogLevel::kDebug,
        entry->message, {{"from", "gRPC"}});
  });
}

}  // namespace nines
