#include "service/formats/quantities.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"

namespace nines {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr size_t kNowhere = std::string_view::npos;

// "40", "25" and "30.5" as 40 + 25/60 + 30.5/3600. Only the last may have
// decimals.
std::optional<double> InSixtieths(const std::vector<std::string>& parts) {
  if (parts.empty() || parts.size() > 3) return std::nullopt;
  double sum = 0;
  double unit = 1;
  for (const std::string& part : parts) {
    const absl::StatusOr<double> number = ParseNumber(part, Quantity::kDegrees);
    if (!number.ok() || (unit < 1 && *number >= 60) ||
        part.find_first_not_of(&part == &parts.back() ? "0123456789.,"
                                                      : kDigits) != kNowhere)
      return std::nullopt;
    sum += *number * std::exchange(unit, unit / 60);
  }
  return sum;
}

absl::StatusOr<double> ParseAngle(std::string_view given,
                                  std::string_view hemispheres) {
  std::string text = absl::StrReplaceAll(std::string(given), {{"°", " "},
                                                              {"º", " "},
                                                              {"˚", " "},
                                                              {"'", " "},
                                                              {"′", " "},
                                                              {"’", " "},
                                                              {"´", " "},
                                                              {"\"", " "},
                                                              {"″", " "},
                                                              {"”", " "},
                                                              {":", " "},
                                                              {"\u00A0", " "},
                                                              {"\u2212", "-"}});
  absl::StripAsciiWhitespace(&text);
  absl::Status no_angle =
      BadRequest(Quote(given), " is not a number of degrees");
  if (text.empty()) return no_angle;
  const size_t at = absl::ascii_isalpha(text.back()) ? text.size() - 1 : 0;
  double sign = 1;
  if (absl::ascii_isalpha(text[at])) {
    const char letter = absl::ascii_toupper(text[at]);
    if (letter == 'O' && hemispheres == "EW")
      return BadRequest(
          Quote(given),
          " is east in German, and west in other languages; write E or W");
    if (hemispheres.find(letter) == kNowhere)
      return BadRequest(
          Quote(given), " is neither ",
          hemispheres == "NS" ? "north nor south" : "east nor west");
    sign = letter == hemispheres[0] ? 1 : -1;
    text.erase(at, 1);
  } else if (text[0] == '-' || text[0] == '+') {
    sign = text[0] == '-' ? -1 : 1;
    text.erase(0, 1);
  }
  const std::optional<double> degrees =
      InSixtieths(absl::StrSplit(text, ' ', absl::SkipEmpty()));
  if (!degrees) return no_angle;
  return sign * *degrees;
}

// "1:30" is an hour and a half, or under a header of minutes, a minute and a
// half.
absl::StatusOr<double> ParseClock(std::string_view text,
                                  std::string_view unit) {
  const std::vector<std::string> parts = absl::StrSplit(std::string(text), ':');
  const std::optional<double> count = InSixtieths(parts);
  if (!count) return BadRequest(Quote(text), " is not hours:minutes");
  const double hours = UnitFactor(Quantity::kHours, unit).value_or(0);
  if (hours == 1 || (hours == 1.0 / 60 && parts.size() == 2))
    return *count * hours;
  return BadRequest(
      Quote(text), " may be in hours or in ", Quote(unit),
      "; write a number, or say which, as in --column NAME='HEADER (h)'");
}

// "2d 4h", "1h 30min". Nullopt if it is not several numbers, each with its
// unit.
std::optional<double> ParseSpans(std::string_view text) {
  double hours = 0;
  int parts = 0;
  for (; !text.empty(); ++parts) {
    const size_t letters = text.find_first_not_of(kDigits);
    if (letters == 0 || letters == kNowhere) return std::nullopt;
    const size_t end =
        std::min(text.size(), text.find_first_of(kDigits, letters));
    const std::string_view unit = Trim(text.substr(letters, end - letters));
    const absl::StatusOr<double> part = ParseNumber(
        text.substr(0, letters), Quantity::kHours, unit == "m" ? "min" : unit);
    if (unit.empty() || !part.ok()) return std::nullopt;
    hours += *part;
    text.remove_prefix(end);
  }
  if (parts < 2) return std::nullopt;
  return hours;
}

// Where the number at the start of a rate ends.
size_t EndOfAmount(std::string_view text) {
  size_t end = 0;
  while (end < text.size()) {
    if (std::string_view("0123456789.,+- '").find(text[end]) != kNowhere) {
      ++end;
    } else if (text.substr(end).starts_with("\u00A0")) {
      end += 2;
    } else if (text.substr(end).starts_with("\u202F")) {
      end += 3;
    } else {
      break;
    }
  }
  if (end == 0 || end + 1 >= text.size() ||
      !absl::ascii_isdigit(text[end - 1]) ||
      absl::ascii_tolower(text[end]) != 'e')
    return end;
  return std::min(text.size(), text.find_first_not_of("0123456789+-", end + 1));
}

}  // namespace

absl::StatusOr<double> ParseQuantity(std::string_view text, Quantity quantity,
                                     const Notation& notation,
                                     std::string_view hemispheres) {
  if (quantity == Quantity::kHours && text.find(':') != kNowhere)
    return ParseClock(text, notation.unit);
  absl::StatusOr<double> number =
      ParseNumber(text, quantity, notation.unit, notation.decimal_mark);
  if (number.ok()) return number;
  if (quantity == Quantity::kDegrees) return ParseAngle(text, hemispheres);
  if (const std::optional<double> hours =
          quantity == Quantity::kHours ? ParseSpans(text) : std::nullopt)
    return *hours;
  return number;
}

absl::StatusOr<Rate> ParseRate(std::string_view text,
                               const Notation& notation) {
  const size_t digits = text.find_first_not_of(kDigits);
  if (digits > 0 && digits != kNowhere &&
      (text.substr(digits) == "E1" || text.substr(digits) == "e1")) {
    const std::string count(text.substr(0, digits));
    return BadRequest(Quote(text),
                      " is both a number and a count of E1; write ", count,
                      "0 or ", count, "xE1");
  }
  Rate rate = {1, ""};
  std::string_view rest = Trim(text);
  // A count, and then an amount.
  for (bool times = true, first = true; times; first = false) {
    const size_t end = EndOfAmount(rest);
    if (end == 0 && !rest.empty()) break;
    NINES_ASSIGN_OR_RETURN(const double amount,
                           ParseNumber(rest.substr(0, end), Quantity::kNumber,
                                       "", notation.decimal_mark));
    rate.amount *= amount;
    rest = Trim(rest.substr(end));
    times = false;
    for (const std::string_view sign : {"x", "X", "*", "×"}) {
      if (!first || times || !rest.starts_with(sign)) continue;
      rest = Trim(rest.substr(sign.size()));
      times = true;
    }
  }
  rate.unit_from_outside = rest.empty();
  rate.unit = rest.empty() ? notation.unit : rest;
  const std::string_view unit = rate.unit;
  if (unit.size() == 4 && (unit.ends_with("B/s") || unit.ends_with("Bps")))
    return BadRequest(
        Quote(unit),
        " may count bytes or bits; give the rate in Mbit/s or Gbit/s");
  return rate;
}

}  // namespace nines
