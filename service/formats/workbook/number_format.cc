#include "service/formats/workbook/number_format.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "service/base/status.h"
#include "service/base/units.h"

namespace nines {
namespace {

constexpr int64_t kDaySeconds = 86400;
// That of the year 10000.
constexpr double kLastDay = 2958466;

// An id such as 100000 must not become 1e+05.
std::string InDigits(double value) {
  return value == std::round(value) && std::abs(value) < 1e18
             ? absl::StrCat(static_cast<int64_t>(value))
             : Decimal(value);
}

SheetCell DateCell(double days, bool with_clock, bool from_1904) {
  // The older count has a 29 February 1900, which never was.
  const absl::CivilSecond origin =
      from_1904 ? absl::CivilSecond(1904, 1, 1)
                : absl::CivilSecond(1899, 12, days < 60 ? 31 : 30);
  const int64_t seconds = std::llround(days * kDaySeconds);
  const absl::CivilSecond time = origin + seconds;
  std::string text = absl::FormatCivilTime(absl::CivilDay(time));
  if (with_clock || seconds % kDaySeconds != 0)
    absl::StrAppendFormat(&text, " %02d:%02d:%02d", time.hour(), time.minute(),
                          time.second());
  return {text};
}

}  // namespace

NumberFormat::NumberFormat(std::string_view code) {
  // What is not quoted, escaped or in brackets.
  std::string marks;
  std::string literal;
  code = code.substr(0, 255);
  for (size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    const char c = code[at];
    if (c == '"' || c == '[') {
      const size_t end =
          std::min(code.size(), code.find(c == '"' ? '"' : ']', at + 1));
      const std::string_view inner = code.substr(at + 1, end - at - 1);
      if (c == '"') literal += inner;
      elapsed_ = elapsed_ ||
                 (c == '[' && !inner.empty() &&
                  inner.find_first_not_of("hmsHMS") == std::string_view::npos);
      at = end;
    } else if (c == '\\' || c == '_' || c == '*') {
      if (++at < code.size() && c == '\\') literal += code[at];
    } else {
      marks += absl::ascii_tolower(c);
    }
  }
  absl::StripAsciiWhitespace(&literal);
  if (IsUnit(literal) && literal != "-") unit_ = literal;
  if (marks.find("general") != std::string::npos) return;
  const auto has = [&](const char* letters) {
    return marks.find_first_of(letters) != std::string::npos;
  };
  percent_ = has("%");
  clock_ = has("hs");
  date_ = has("dy") || (has("m") && !clock_ && !elapsed_);
  // Each comma after the last digit shows it in thousands.
  const size_t last_digit = marks.find_last_of("0#?");
  for (size_t at = last_digit + 1;
       last_digit != std::string::npos && at < marks.size() && marks[at] == ',';
       ++at)
    unit_size_ *= 1000;
  scientific_ = marks.find("e+") != std::string::npos;
  if (marks.find_first_not_of('0') == std::string::npos) digits_ = marks.size();
}

NumberFormat NumberFormat::BuiltIn(int id) {
  const auto within = [&](int first, int last) {
    return id >= first && id <= last;
  };
  if (within(9, 10)) return NumberFormat("0%");
  if (id == 11 || id == 48) return NumberFormat("0E+0");
  if (id == 22) return NumberFormat("d h");
  if (id == 46) return NumberFormat("[h]");
  if (within(18, 21) || within(32, 33) || within(45, 47))
    return NumberFormat("h");
  // From 27 on they are East Asian.
  if (within(14, 17) || within(27, 36) || within(50, 58))
    return NumberFormat("d");
  return {};
}

SheetCell NumberFormat::Show(double value, bool days_from_1904) const {
  if (!std::isfinite(value)) return {"#NUM!", CellKind::kError};
  if ((date_ || clock_ || elapsed_) && value >= 0 && value < kLastDay) {
    // With a clock alone, a number of many days is still a date.
    return elapsed_ || (!date_ && value < 1000)
               ? ElapsedCell(value * kDaySeconds)
               : DateCell(value, clock_, days_from_1904);
  }
  if (percent_) return PercentCell(value);
  // That is what becomes of 2E1 when it is typed, and two E1 may be meant.
  if (scientific_ && value > 0 && value <= 630 && std::fmod(value, 10) == 0)
    return {InDigits(value / 10) + "E1", CellKind::kNumber};
  if (!unit_.empty()) value /= unit_size_;
  std::string text = InDigits(value);
  if (value >= 0 && value == std::round(value) && text.size() < digits_)
    text.insert(0, digits_ - text.size(), '0');
  return {unit_.empty() ? text : text + " " + unit_, CellKind::kNumber};
}

SheetCell PercentCell(double value) {
  // Moving the exponent adds no rounding error, as multiplying would.
  std::array<char, 32> buffer{};
  const std::string digits(
      buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(),
                                   value, std::chars_format::scientific)
                         .ptr);
  const size_t mark = digits.find('e');
  int exponent = 0;
  double percent = 0;
  if (mark == std::string::npos ||
      !absl::SimpleAtoi(digits.substr(mark + 1), &exponent) ||
      !absl::SimpleAtod(absl::StrCat(digits.substr(0, mark + 1), exponent + 2),
                        &percent))
    return {"#NUM!", CellKind::kError};
  return {InDigits(percent) + "%", CellKind::kNumber};
}

SheetCell ElapsedCell(double seconds) {
  if (!(seconds >= 0 && seconds < kLastDay * kDaySeconds))
    return {"#NUM!", CellKind::kError};
  const int64_t whole = std::llround(seconds);
  return {absl::StrFormat("%02d:%02d:%02d", whole / 3600, whole / 60 % 60,
                          whole % 60)};
}

}  // namespace nines
