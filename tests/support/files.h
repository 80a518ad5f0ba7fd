// Files for tests and benchmarks.
#pragma once

#include <string>

namespace nines::test {

// Under the repository's root.
std::string SourcePath(const std::string& relative);

// The folder `shared` beside the repository, which holds public data and
// workloads; NINES_SHARED names another.
std::string SharedFolder();
// Only a missing folder is a reason to skip. Throws if it is there, but
// SharedPath(relative) would.
bool HasShared(const std::string& relative);
// Under that folder. Throws unless it is a file with content, or a folder with
// such a file, so that no loop over the data can pass by having none.
std::string SharedPath(const std::string& relative);

std::string ReadAll(const std::string& path);

// A directory that is removed with the object.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string Path(const std::string& name) const {
    return directory_ + "/" + name;
  }
  // Returns the path.
  std::string Write(const std::string& name, const std::string& content) const;

 private:
  std::string directory_;
};

}  // namespace nines::test
