// The tables that go into spines and upgrades.
#pragma once

#include "service/formats/notes.h"
#include "service/formats/table.h"

namespace nines {

// Columns source, target, and optionally volume.
absl::Status ReadSpineDemands(const Text& text, const v1::TableOptions& options,
                              Notes& notes, v1::ReadTableResponse& rows);
// Columns id, on and off.
absl::Status ReadSpineLinks(const Text& text, const v1::TableOptions& options,
                            Notes& notes, v1::ReadTableResponse& rows);
// The columns of a table of links. `cost` is the investment's, and the ends may
// be left out for a link that exists.
absl::Status ReadCandidates(const Text& text, const v1::TableOptions& options,
                            Notes& notes, v1::ReadTableResponse& rows);

}  // namespace nines
