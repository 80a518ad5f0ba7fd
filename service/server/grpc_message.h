// Messages to and from the bytes that gRPC carries.
//
// gRPC would inflate a compressed message without limit, a thousandfold, and
// only then look at its size. So the ports leave messages as they come, and
// they are inflated here.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <cstdint>
#include <functional>

#include "absl/status/status.h"
#include "google/protobuf/message.h"

namespace nines {

// Asked before memory is taken, with all that will then be in use.
using Allowance = std::function<absl::Status(int64_t bytes)>;

// Replaces bytes in gzip or zlib by what they hold, which may be `max_bytes`.
// gRPC does not say whether they are, but their first byte does: no request
// begins with either's, which would be field 3 of no type, or a number in 15.
absl::Status Inflate(grpc::ByteBuffer& bytes, int64_t max_bytes,
                     const Allowance& allow);

// False if the bytes are no such message.
bool ParseBytes(grpc::ByteBuffer& bytes, google::protobuf::Message& message);

// Not valid if the message is beyond Protobuf's 2 GiB.
grpc::ByteBuffer ToBytes(const google::protobuf::Message& message);

}  // namespace nines
