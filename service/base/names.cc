#include "service/base/names.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/utf8.h>

#include <unicode/unistr.h>
#include <algorithm>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "service/base/limits.h"
#include "service/base/status.h"

namespace nines {
namespace {

// Levenshtein's distance, or `limit` if it is no less.
size_t EditDistance(const std::string& a, const std::string& b, size_t limit) {
  if (std::max(a.size(), b.size()) - std::min(a.size(), b.size()) >= limit)
    return limit;
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
    if (*std::ranges::min_element(row) >= limit) return limit;
  }
  return std::min(row.back(), limit);
}

}  // namespace

bool IsUtf8(std::string_view text) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  UChar32 character = 0;
  for (size_t next = 0; next < text.size() && character >= 0;) {
    U8_NEXT(bytes, next, text.size(), character);
  }
  return character >= 0;
}

std::string FoldName(std::string_view name) {
  std::string folded;
  if (std::ranges::all_of(name, absl::ascii_isascii)) {
    folded = name;
    absl::AsciiStrToLower(&folded);
    return folded;
  }
  UErrorCode error = U_ZERO_ERROR;
  icu::StringByteSink sink(&folded);
  icu::Normalizer2::getNFKCCasefoldInstance(error)->normalizeUTF8(
      0, {name.data(), static_cast<int32_t>(name.size())}, sink, nullptr,
      error);
  return folded;
}

std::string PlainName(std::string_view name) {
  std::string folded = FoldName(name);
  if (std::ranges::all_of(folded, absl::ascii_isascii)) return folded;
  UErrorCode error = U_ZERO_ERROR;
  const icu::UnicodeString apart =
      icu::Normalizer2::getNFDInstance(error)->normalize(
          icu::UnicodeString::fromUTF8(folded), error);
  icu::UnicodeString plain;
  for (int32_t at = 0; at < apart.length(); ++at) {
    // The block of the Latin, Greek and Cyrillic accents.
    if (apart[at] < 0x300 || apart[at] > 0x36F) plain.append(apart[at]);
  }
  folded.clear();
  return plain.toUTF8String(folded);
}

Suggestion::Suggestion(std::string_view typed)
    : typed_(FoldName(typed.substr(0, kMaxIdBytes))),
      distance_(std::min<size_t>(typed_.size() / 2, 6) + 2) {}

void Suggestion::Consider(const std::string& candidate) {
  if (candidate.empty()) return;
  const std::string folded = FoldName(candidate);
  // The start of a longer name is as near as two slips.
  const size_t distance =
      typed_.size() >= 3 && folded.starts_with(typed_)
          ? std::min<size_t>(2, folded.size() - typed_.size())
          : EditDistance(typed_, folded, distance_);
  if (distance >= distance_) return;
  distance_ = distance;
  nearest_ = candidate;
}

std::string Suggestion::Hint() const {
  return nearest_.empty() ? "" : "; did you mean " + Quote(nearest_) + "?";
}

}  // namespace nines
