// The memory of the requests in flight, shared among their callers.
//
// A caller's first request may take all that is free. With further ones it may
// hold no more than it leaves free, so a flood leaves half to the others. Small
// requests have a part of their own under the same rule, so that no large one
// keeps out a booking. Safe for any number of threads.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "absl/status/status.h"

namespace nines {

class RequestMemory {
 public:
  // What one request holds, at first nothing. For one thread at a time.
  class Claim {
   public:
    Claim(RequestMemory& memory, std::string caller)
        : memory_(memory), caller_(std::move(caller)) {}
    ~Claim() { Release(); }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;

    // OVERLOADED if there is no room now, and LIMIT_EXCEEDED if there never
    // will be. It then holds what it held.
    absl::Status Resize(int64_t bytes);
    void Release();

   private:
    RequestMemory& memory_;
    const std::string caller_;
    int64_t bytes_ = 0;
  };

  explicit RequestMemory(int64_t limit);

  // That one request may take.
  int64_t most() const { return large_.size; }
  // Whether what the requests hold, and all that the process has in memory,
  // come to more than the limit. If not, requests that have no claim yet cannot
  // have broken it.
  bool MayBeExceeded() const;

 private:
  struct Part {
    bool HasRoom(const std::string& caller, int64_t bytes) const;
    void Add(const std::string& caller, int64_t bytes);

    int64_t size;
    int64_t used = 0;
    std::map<std::string, int64_t> held{};
  };

  Part& PartFor(int64_t bytes);

  const int64_t limit_;
  mutable std::mutex mutex_;
  Part small_;
  Part large_;
};

}  // namespace nines
