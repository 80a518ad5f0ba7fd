#include "service/formats/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/base/units.h"

namespace nines {
namespace {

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
  const auto plain = [](char c) { return c > ' ' && c < 0x7F; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) return text;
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

absl::StatusOr<bool> ParseFlag(std::string_view text) {
  const std::string word = PlainName(text);
  const auto among = [&](const char* words) {
    return word.find(' ') == std::string::npos &&
           absl::StrContains(words, " " + word + " ");
  };
  if (word.empty() ||
      among(" no n false f 0 0.0 non nein nao falso faux falsch "))
    return false;
  if (among(" yes y true t 1 1.0 si s sim oui ja j verdadero verdadeiro vrai "
            "wahr vero "))
    return true;
  return BadRequest(Quote(text), " is neither yes nor no");
}

bool MayGroupThousands(std::string_view text, Quantity quantity) {
  const std::string digits = TakeApart(text).digits;
  return digits.find_first_of(".,") != std::string::npos &&
         MarkOf(digits, quantity) == 0;
}

std::string UnitAfterNumber(std::string_view text) {
  return TakeApart(text).unit;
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

  if (!written.unit.empty()) unit = written.unit;
  // As a header's unit a dash says that there is none, but after a number it is
  // a fault.
  std::optional<double> factor =
      written.unit == "-" ? std::nullopt : UnitFactor(quantity, unit);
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
  return !unit.empty() && FoldName(unit) == kFit ? *factor / value
                                                 : value * *factor;
}

}  // namespace nines
