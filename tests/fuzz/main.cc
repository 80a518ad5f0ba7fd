// For libFuzzer. NINES_FUZZ_TARGET picks a target, and deploy/fuzz gives each
// its seeds.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/parsers.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const target = std::getenv("NINES_FUZZ_TARGET");
  nines::Fuzz(target == nullptr ? "" : target, std::string(data, data + size));
  return 0;
}
