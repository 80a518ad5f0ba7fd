// What a message will take in memory, told from its bytes without parsing them.
//
// The bytes alone say little: two of them make an empty submessage, which takes
// hundreds once parsed. So this walks the fields with the schema, and adds up
// what the parser would allocate for each. It allocates nothing itself.
#pragma once

#include <cstdint>
#include <optional>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/zero_copy_stream.h"

namespace nines {

// In an arena, and erring on the high side. It stops counting once past
// `enough`. Nullopt if the bytes are no message. `type` is a generated one.
std::optional<int64_t> ParsedSize(
    const google::protobuf::Descriptor& type,
    google::protobuf::io::ZeroCopyInputStream& bytes, int64_t enough);

}  // namespace nines
