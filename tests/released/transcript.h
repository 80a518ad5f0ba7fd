// Makes the calls that write_store.py recorded, and expects the same answers.
#pragma once

#include <string>

#include "nines/client.h"

namespace nines::test {

// Answers are read with `schema_path`, the release's own schema, so that fields
// added since do not count. Audit records made after `since_seconds` of Unix
// time, and before now, are the test's own and do not count either.
void Replay(const Client& client, const std::string& transcript_path,
            const std::string& schema_path, int64_t since_seconds);

}  // namespace nines::test
