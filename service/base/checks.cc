#include "service/base/checks.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "service/base/limits.h"
#include "service/base/status.h"

namespace nines {

absl::Status CheckRange(std::string_view field, double value, double low,
                        double high) {
  if (value >= low && value <= high) return absl::OkStatus();
  if (std::isnan(value))
    return BadRequest(std::string(field), " is NaN, not a number");
  return BadRequest(std::string(field), " is ", Decimal(value),
                    "; it must be from ", Decimal(low), " to ", Decimal(high));
}

absl::Status CheckProbability(std::string_view field, double value) {
  absl::Status status = CheckRange(field, value, 0, 1);
  if (!(value > 1 && value <= 100)) return status;
  return BadRequest(status.message(), " (", Decimal(value), "% is ",
                    absl::StrFormat("%.12g", value / 100), ")");
}

absl::Status CheckQuantity(std::string_view field, double value) {
  return CheckRange(field, value, 0, kMaxQuantity);
}

absl::Status CheckName(const std::string& field, const std::string& name) {
  if (name.empty()) return BadRequest(field, " is missing");
  if (name.size() > kMaxIdBytes || Printable(name) != name) {
    return BadRequest(field, " ", Quote(name), " must have at most ",
                      kMaxIdBytes, " bytes and no control characters");
  }
  return absl::OkStatus();
}

}  // namespace nines
