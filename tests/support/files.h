// Files for tests and benchmarks.
#pragma once

#include <string>

namespace nines::test {

// Under the repository's root.
std::string SourcePath(const std::string& relative);
// Under the folder `shared` beside the repository, which holds public data and
// workloads; NINES_SHARED names another. Empty if the file is absent.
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
