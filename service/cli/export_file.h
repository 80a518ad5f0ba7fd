// Writing a topology where a command was told to.
#pragma once

#include <string>

#include "service/cli/session.h"

namespace nines {

// Without a format in the request, by the path's ending. An empty path is
// standard output.
absl::Status ExportToFile(Session& session, v1::ExportTopologyRequest request,
                          const std::string& path);

}  // namespace nines
