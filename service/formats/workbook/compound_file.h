// Microsoft's compound file (MS-CFB), the container of an .xls workbook: a
// small file system, whose streams are chains of sectors.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace nines {

// A stream at the top, by its name in lower case; nullopt if there is none.
absl::StatusOr<std::optional<std::string>> ReadCompoundStream(
    std::string_view file, std::string_view name);

// The lowest byte first. What lies past the end counts as zero.
inline uint64_t LittleEndian(std::string_view bytes, size_t at, size_t size) {
  uint64_t number = 0;
  for (size_t i = 0; i < size && at + i < bytes.size(); ++i)
    number |= uint64_t{static_cast<uint8_t>(bytes[at + i])} << (8 * i);
  return number;
}

}  // namespace nines
