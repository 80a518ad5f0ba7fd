// Numbers as people write them: with either decimal mark, with thousands
// grouped, and with a unit.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "service/base/units.h"

namespace nines {

// The decimal mark that a number shows beyond doubt: '.', ',' or zero.
char EvidentDecimalMark(std::string_view text, Quantity quantity);

// Whether only the decimal mark can tell what it is, as for "17.520".
bool MayGroupThousands(std::string_view text, Quantity quantity);
// "km" of "12 km".
std::string UnitAfterNumber(std::string_view text);

// `unit` holds unless the text has its own. `decimal_mark` settles "1,234" and
// "1.234"; if it is zero, the first is an error and the second has decimals.
absl::StatusOr<double> ParseNumber(std::string_view text, Quantity quantity,
                                   std::string_view unit = "",
                                   char decimal_mark = 0);

// Yes, true or 1; no, false, 0 or nothing. In the languages of the headers.
absl::StatusOr<bool> ParseFlag(std::string_view text);

// Without spaces at the ends, the non-breaking ones included.
std::string_view Trim(std::string_view text);

}  // namespace nines
