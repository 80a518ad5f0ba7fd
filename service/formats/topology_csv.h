// A topology from a table of links, with optional tables of nodes and SRLGs.
#pragma once

#include "nines/v1/files.pb.h"
#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

// `links` is the request's main file, decoded.
absl::Status ReadTopologyTables(const Text& links,
                                const v1::ImportTopologyRequest& request,
                                Draft& draft);

}  // namespace nines
