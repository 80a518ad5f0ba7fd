// Feeds any bytes to the readers of users' files.
#pragma once

#include <string>
#include <string_view>

namespace nines {

// Any input may be refused, but none may crash, and a topology that is accepted
// must come back whole from our JSON and our CSV; else this aborts. The targets
// "requests", "outages" and "nodes" are those tables, and any other is a
// topology. True if a reader accepted the input.
bool Fuzz(std::string_view target, std::string content);

}  // namespace nines
