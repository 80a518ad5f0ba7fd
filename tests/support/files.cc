#include "tests/support/files.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace nines::test {

std::string SourcePath(const std::string& relative) {
  return NINES_SOURCE_DIR "/" + relative;
}

std::string SharedPath(const std::string& relative) {
  const char* chosen = std::getenv("NINES_SHARED");
  const std::string path =
      (chosen == nullptr ? SourcePath("../shared") : chosen) + "/" + relative;
  return std::filesystem::exists(path) ? path : "";
}

std::string ReadAll(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

Scratch::Scratch()
    : directory_(std::filesystem::temp_directory_path() / "nines-XXXXXX") {
  if (mkdtemp(directory_.data()) == nullptr)
    throw std::runtime_error("cannot make " + directory_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(directory_, ignored);
}

std::string Scratch::Write(const std::string& name,
                           const std::string& content) const {
  std::ofstream(Path(name), std::ios::binary) << content;
  return Path(name);
}

}  // namespace nines::test
