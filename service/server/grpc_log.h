// gRPC's own messages, as lines of the server's log.
#pragma once

namespace nines {

// For the rest of the process.
void CaptureGrpcLog();

}  // namespace nines
