// Comparing the names that people type.
#pragma once

#include <string>
#include <string_view>

namespace nines {

bool IsUtf8(std::string_view text);

// Equal for names that differ only in letter case or in how an accent is
// encoded.
std::string FoldName(std::string_view name);

// Also equal for those that differ in their accents.
std::string PlainName(std::string_view name);

// Finds the candidate that is nearest to a mistyped name.
class Suggestion {
 public:
  explicit Suggestion(std::string_view typed);

  void Consider(const std::string& candidate);
  // `; did you mean "Madrid"?`, or nothing if no candidate was near.
  std::string Hint() const;

 private:
  std::string typed_;
  size_t distance_;
  std::string nearest_;
};

}  // namespace nines
