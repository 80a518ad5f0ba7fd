#include "tests/support/files.h"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace nines::test {
namespace {

bool YieldsFile(const std::filesystem::path& path) {
  if (!is_directory(path)) return is_regular_file(path) && file_size(path) > 0;
  return std::any_of(std::filesystem::directory_iterator(path), {}, YieldsFile);
}

}  // namespace

std::string SourcePath(const std::string& relative) {
  return NINES_SOURCE_DIR "/" + relative;
}

std::string SharedFolder() {
  const char* chosen = std::getenv("NINES_SHARED");
  return chosen == nullptr || *chosen == '\0' ? SourcePath("../shared")
                                              : chosen;
}

bool HasShared(const std::string& relative) {
  return std::filesystem::exists(SharedFolder()) &&
         !SharedPath(relative).empty();
}

std::string SharedPath(const std::string& relative) {
  std::string path = SharedFolder() + "/" + relative;
  if (!YieldsFile(path))
    throw std::runtime_error(path + " is missing or empty");
  return path;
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
