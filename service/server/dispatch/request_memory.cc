#include "service/server/dispatch/request_memory.h"

#include <unistd.h>

#include <fstream>

#include "service/base/status.h"

namespace nines {
namespace {

// Small requests have a sixteenth of the memory, where 256 of the largest fit.
constexpr int64_t kPartsOfTheMemory = 16;
constexpr int64_t kSmallRequestsInTheirPart = 256;

// `unknown` if the system does not say.
int64_t ResidentBytes(int64_t unknown) {
  int64_t mapped_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream figures("/proc/self/statm");
  return figures >> mapped_pages >> resident_pages
             ? resident_pages * sysconf(_SC_PAGESIZE)
             : unknown;
}

}  // namespace

RequestMemory::RequestMemory(int64_t limit)
    : limit_(limit),
      small_{limit / kPartsOfTheMemory},
      large_{limit - small_.size} {}

bool RequestMemory::MayBeExceeded() const {
  const int64_t resident = ResidentBytes(INT64_MAX);
  const std::lock_guard lock(mutex_);
  return resident > limit_ - small_.used - large_.used;
}

RequestMemory::Part& RequestMemory::PartFor(int64_t bytes) {
  return bytes <= small_.size / kSmallRequestsInTheirPart ? small_ : large_;
}

bool RequestMemory::Part::HasRoom(const std::string& caller,
                                  int64_t bytes) const {
  const int64_t left = size - used - bytes;
  const auto own = held.find(caller);
  return left >= (own == held.end() ? 0 : own->second + bytes);
}

void RequestMemory::Part::Add(const std::string& caller, int64_t bytes) {
  if (bytes == 0) return;
  used += bytes;
  if ((held[caller] += bytes) == 0) held.erase(caller);
}

absl::Status RequestMemory::Claim::Resize(int64_t bytes) {
  if (bytes > memory_.most()) {
    return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
                 "the request would take more than ", memory_.most() >> 20,
                 " MiB of memory, which is the most that the server's "
                 "--max-request-memory allows one; send it in parts");
  }
  const std::lock_guard lock(memory_.mutex_);
  memory_.PartFor(bytes_).Add(caller_, -bytes_);
  const bool fits =
      bytes == 0 || memory_.PartFor(bytes).HasRoom(caller_, bytes);
  if (fits) bytes_ = bytes;
  memory_.PartFor(bytes_).Add(caller_, bytes_);
  return fits ? absl::OkStatus()
              : Error(v1::ERROR_REASON_OVERLOADED,
                      "the requests under way take too much of the server's "
                      "memory; try again later");
}

void RequestMemory::Claim::Release() {
  if (bytes_ > 0) Resize(0).IgnoreError();
}

}  // namespace nines
