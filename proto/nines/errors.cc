#include "nines/errors.h"

#include <string>

#include "absl/strings/cord.h"

namespace nines {
namespace {

constexpr const char* kPayloadUrl = "nines.v1.ErrorReason";

}  // namespace

v1::ErrorReason ReasonOf(const absl::Status& status) {
  v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
  const auto name = status.GetPayload(kPayloadUrl);
  return name && v1::ErrorReason_Parse(std::string(*name), &reason)
             ? reason
             : v1::ERROR_REASON_UNSPECIFIED;
}

absl::Status MakeStatus(absl::StatusCode code, v1::ErrorReason reason,
                        std::string_view message) {
  absl::Status status(code, {message.data(), message.size()});
  if (reason != v1::ERROR_REASON_UNSPECIFIED) {
    status.SetPayload(kPayloadUrl, absl::Cord(v1::ErrorReason_Name(reason)));
  }
  return status;
}

v1::Error ToError(const absl::Status& status) {
  v1::Error error;
  error.set_code(status.raw_code());
  error.set_reason(ReasonOf(status));
  error.set_message(std::string(status.message()));
  return error;
}

absl::Status FromError(const v1::Error& error) {
  return MakeStatus(static_cast<absl::StatusCode>(error.code()), error.reason(),
                    error.message());
}

}  // namespace nines
