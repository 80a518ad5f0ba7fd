// A topology from tables of links, with optional tables of nodes and SRLGs; or
// as our own one table of all its elements.
#pragma once

#include "nines/v1/files.pb.h"
#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

// `links` is the request's main file, decoded.
absl::Status ReadTopologyTables(const Text& links,
                                const v1::ImportTopologyRequest& request,
                                Draft& draft);

// False if the text is not such a table.
absl::StatusOr<bool> ReadElementTable(const Text& text,
                                      const v1::TableOptions& options,
                                      Draft& draft);
std::string WriteTopologyTable(const v1::Topology& topology);

}  // namespace nines
