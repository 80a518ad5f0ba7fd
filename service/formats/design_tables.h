// The tables that go into plans, spines and upgrades, and the one that comes
// out.
#pragma once

#include <string>

#include "nines/v1/design.pb.h"
#include "service/formats/table.h"

namespace nines {

// Columns source, target, and optionally volume.
absl::Status ReadSpineDemands(const Text& text, const v1::TableOptions& options,
                              v1::SpineSpec& spec);
// Columns id, on and off.
absl::Status ReadSpineLinks(const Text& text, const v1::TableOptions& options,
                            v1::SpineSpec& spec);
// The columns of a table of links. `cost` is the investment's, and the ends may
// be left out for a link that exists.
absl::Status ReadCandidates(const Text& text, const v1::TableOptions& options,
                            v1::UpgradeSpec& spec);

// One row for each route. No name can become a spreadsheet formula.
std::string PlanCsv(const v1::Plan& plan);

}  // namespace nines
