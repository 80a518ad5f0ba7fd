// A file for a library that takes only paths. It lies in the process's memory,
// so a key in it reaches no disk, needs no writable folder, and is gone even
// after a kill.
#pragma once

#include <ctime>
#include <string>

#include "absl/status/status.h"

namespace nines {

class MemoryFile {
 public:
  MemoryFile() = default;
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  // Whoever opens the path gets the old content or the new, whole, and each
  // content has its own second as its time of modification.
  absl::Status Replace(const std::string& content);
  // The same for good, after the first Replace. Empty until then.
  std::string path() const;

 private:
  int descriptor_ = -1;
  std::time_t version_ = 0;
};

}  // namespace nines
