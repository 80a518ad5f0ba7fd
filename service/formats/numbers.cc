#include "service/formats/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/model/probability.h"
#include "service/base/names.h"
#include "service/base/status.h"

namespace nines {
namespace {

struct Unit {
  Quantity quantity;
  const char* spellings;
  double factor;
};

constexpr std::array kUnits = {
    Unit{Quantity::kProbability, "% pct percent", 0.01},
    Unit{Quantity::kDegrees, "° deg degrees", 1},
    Unit{Quantity::kKilometres, "km kms kilometres kilometers", 1},
    Unit{Quantity::kKilometres, "m metres meters", 0.001},
    Unit{Quantity::kKilometres, "mi miles", 1.609344},
    Unit{Quantity::kHours, "h hr hrs hour hours", 1},
    Unit{Quantity::kHours, "min mins minutes", 1.0 / 60},
    Unit{Quantity::kHours, "s sec seconds", 1.0 / 3600},
    Unit{Quantity::kHours, "d day days", 24},
    Unit{Quantity::kHours, "y yr yrs year years", kHoursPerYear},
    Unit{Quantity::kMilliseconds, "ms msec", 1},
    Unit{Quantity::kMilliseconds, "us μs", 0.001},
    Unit{Quantity::kMilliseconds, "s sec seconds", 1000},
};

struct Written {
  std::string digits;  // Signs, digits, points and commas.
  int exponent = 0;
  std::string unit;
};

Written TakeApart(std::string_view text) {
  std::string plain(text);
  if (plain.find_first_not_of("0123456789.,-+eE") != std::string::npos) {
    absl::StrReplaceAll(
        {{"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2019", "'"}},
        &plain);
  }
  Written written;
  size_t at = 0;
  for (; at < plain.size(); ++at) {
    const char c = plain[at];
    if (absl::ascii_isdigit(c) || c == '.' || c == ',' ||
        (at == 0 && c == '-')) {
      written.digits += c;
      continue;
    }
    // A space or an apostrophe may stand before each three digits.
    const size_t group_end =
        std::min(plain.size(), plain.find_first_not_of("0123456789", at + 1));
    const bool groups =
        (c == ' ' || c == '\'') && at > 0 && group_end == at + 4;
    if (!groups && !(at == 0 && c == '+')) break;
  }
  if (at + 1 < plain.size() && (plain[at] == 'e' || plain[at] == 'E')) {
    const char* start = plain.data() + at + (plain[at + 1] == '+' ? 2 : 1);
    int16_t exponent = 0;
    const auto [end, error] =
        std::from_chars(start, plain.data() + plain.size(), exponent);
    if (error == std::errc()) at = end - plain.data();
    written.exponent = exponent;
  }
  written.unit = Trim(std::string_view(plain).substr(at));
  return written;
}

// Whether the marks in `whole` can all be separators of thousands.
bool Grouped(std::string_view whole, char mark) {
  if (whole.starts_with('-')) whole.remove_prefix(1);
  const size_t first = whole.find(mark);
  if (first == 0 || first > 3 || whole[0] == '0' ||
      (whole.size() - first) % 4 != 0)
    return false;
  for (size_t i = first; i < whole.size(); ++i) {
    if ((whole[i] == mark) != ((i - first) % 4 == 0)) return false;
  }
  return true;
}

char Other(char mark) { return mark == '.' ? ',' : '.'; }

char MarkOf(const std::string& digits, Quantity quantity) {
  const size_t last = digits.find_last_of(".,");
  if (last == std::string::npos) return 0;
  const char mark = digits[last];
  if (digits.find(Other(mark)) != std::string::npos) return mark;
  if (digits.find(mark) != last) return Other(mark);
  const bool small =
      quantity == Quantity::kProbability || quantity == Quantity::kDegrees;
  return small || !Grouped(digits, mark) ? mark : '\0';
}

}  // namespace

std::string_view Trim(std::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space :
         {" ", "\t", "\n", "\u00A0", "\u202F", "\u200B", "\uFEFF"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::optional<double> UnitFactor(Quantity quantity, std::string_view unit) {
  if (unit.empty()) return 1;
  const std::string folded = FoldName(unit);
  for (const Unit& known : kUnits) {
    if (known.quantity != quantity) continue;
    for (const absl::string_view spelling :
         absl::StrSplit(known.spellings, ' ')) {
      if (spelling == folded) return known.factor;
    }
  }
  return std::nullopt;
}

absl::StatusOr<bool> ParseFlag(std::string_view text) {
  const std::string word = FoldName(text);
  if (word.empty() || word == "no" || word == "n" || word == "false" ||
      word == "0")
    return false;
  if (word == "yes" || word == "y" || word == "true" || word == "1")
    return true;
  return BadRequest(Quote(text), " is neither yes nor no");
}

char EvidentDecimalMark(std::string_view text, Quantity quantity) {
  return MarkOf(TakeApart(text).digits, quantity);
}

absl::StatusOr<double> ParseNumber(std::string_view text, Quantity quantity,
                                   std::string_view unit, char decimal_mark) {
  Written written = TakeApart(Trim(text));
  std::string& digits = written.digits;
  char mark = MarkOf(digits, quantity);
  if (mark == 0 && decimal_mark == 0 && digits.find(',') != std::string::npos) {
    return BadRequest(Quote(text),
                      " may have a decimal comma or a separator of thousands; ",
                      "say which the decimal mark is (--decimal-mark)");
  }
  if (mark == 0) mark = decimal_mark == 0 ? '.' : decimal_mark;
  const bool well_grouped =
      digits.find(Other(mark)) == std::string::npos ||
      Grouped(digits.substr(0, digits.find(mark)), Other(mark));
  std::erase(digits, Other(mark));
  std::ranges::replace(digits, ',', '.');

  std::optional<double> factor =
      UnitFactor(quantity, written.unit.empty() ? unit : written.unit);
  // Shifting the exponent, unlike dividing, keeps 99.99% the same as 0.9999.
  if (factor == 0.01 || factor == 0.001) {
    written.exponent -= factor == 0.01 ? 2 : 3;
    factor = 1;
  }
  absl::StrAppend(&digits, "e", written.exponent);
  double value = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (!well_grouped || error != std::errc() ||
      end != digits.data() + digits.size()) {
    return BadRequest(Quote(text), " is not a number");
  }
  if (!factor) {
    return BadRequest(Quote(text),
                      " is not a number with a unit that is known here");
  }
  return value * *factor;
}

}  // namespace nines
