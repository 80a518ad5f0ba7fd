// Other programs' topologies in JSON, and what their readers share.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

using Json = nlohmann::json;

// The keys of the outermost object, without YANG's "module:" prefixes. Checks
// the syntax and the depth of the whole file, and builds nothing.
absl::StatusOr<std::vector<std::string>> OuterKeys(const Text& text);

// Puts quotes round the NaN and Infinity that Python writes, though JSON has
// none.
std::string QuoteNonNumbers(std::string_view json);

// A member by its name with or without such a prefix; null if there is none.
const Json& Member(const Json& object, std::string_view name);
// An array's entries; a lone object or value as one; nothing for null.
std::vector<const Json*> Entries(const Json& value);
// A string or a number as text, and empty for anything else.
std::string TextOf(const Json& value);
// Calls `set` unless the value is null. YANG writes long numbers as strings.
absl::Status ReadNumber(const Json& value,
                        const std::function<void(double)>& set);

// NetworkX's node-link or adjacency data.
absl::Status ReadNodeLink(const Json& root, Draft& draft);
// GNPy's elements and connections.
absl::Status ReadGnpy(const Json& root, Draft& draft);
// RFC 8345. `layer` names a network to read instead of the lowest.
absl::Status ReadIetf(const Json& root, const std::string& layer, Draft& draft);

}  // namespace nines
