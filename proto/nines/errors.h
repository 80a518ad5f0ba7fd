// The reason that an error carries beside its code, in a status and on the
// wire.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "nines/v1/errors.pb.h"

namespace nines {

// The trailing metadata that holds the name of an ErrorReason.
inline constexpr const char* kErrorReasonKey = "nines-error-reason";

// The metadata that names a call in logs and audit records. The server makes
// one up if the caller gives none, and returns it in the trailing metadata.
inline constexpr const char* kRequestIdKey = "x-request-id";

// The metadata by which a server knows a patch or a deletion that it has made
// already, and answers its repetition with success.
inline constexpr const char* kIdempotencyKey = "idempotency-key";

// The largest message that the server and the SDK send or accept.
inline constexpr int kMaxMessageBytes = 256 << 20;

// ERROR_REASON_UNSPECIFIED if the status did not come from the service.
v1::ErrorReason ReasonOf(const absl::Status& status);

absl::Status MakeStatus(absl::StatusCode code, v1::ErrorReason reason,
                        std::string_view message);

v1::Error ToError(const absl::Status& status);
absl::Status FromError(const v1::Error& error);

}  // namespace nines
