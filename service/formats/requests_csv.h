// A table of route requests: source, destination, and optionally availability
// and max_paths. Other columns are ignored.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "nines/v1/files.pb.h"
#include "nines/v1/routing.pb.h"

namespace nines {

struct RequestRow {
  v1::RouteSpec spec;
  std::string place;  // "requests.csv, line 7".
};

// Each request is `common` with the cells of its row.
absl::StatusOr<std::vector<RequestRow>> ReadRequests(
    const v1::File& file, const v1::TableOptions& options,
    const v1::RouteSpec& common, std::vector<std::string>& warnings);

}  // namespace nines
