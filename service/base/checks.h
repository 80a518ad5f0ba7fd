// Checks of single values. Each error names the field.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace nines {

absl::Status CheckProbability(std::string_view field, double value);
// A length, delay, cost, capacity or time: from 0 to kMaxQuantity.
absl::Status CheckQuantity(std::string_view field, double value);
absl::Status CheckRange(std::string_view field, double value, double low,
                        double high);
// What a topology, job or reservation is stored under.
absl::Status CheckName(const std::string& field, const std::string& name);

}  // namespace nines
