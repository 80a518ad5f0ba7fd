// From a file's bytes to UTF-8 text with \n line ends: the one place where
// encodings are told apart.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "nines/v1/files.pb.h"

namespace nines {

struct Sheet;

struct Text {
  std::string name;
  std::string content;
  // Instead of the content: rows that need no parsing. Their numbers are its
  // lines.
  std::shared_ptr<const Sheet> sheet{};
  // Whether the sheet's cells are to keep their spaces and apostrophes.
  bool verbatim = false;
  // Where a line is, if "line 7" does not say it.
  std::function<std::string(int line)> place{};

  // "links.csv, line 7".
  std::string Place(int line) const;
  // The line of a byte of the content, from 1.
  int LineAt(size_t offset) const;
};

inline constexpr const char* kUtf8Mark = "\xEF\xBB\xBF";

// A fault of a file, at a place in it. A limit stays a limit.
absl::Status InFile(const std::string& place, const absl::Status& status);
absl::Status TooDeep();

// Heeds a byte-order mark and XML's declaration, and tells UTF-16 without one.
// What is not valid UTF-8 is read in `encoding`, or else as Windows-1252 with a
// warning.
absl::StatusOr<Text> DecodeText(const v1::File& file,
                                const std::string& encoding,
                                std::vector<std::string>& warnings);

}  // namespace nines
