// Seeded circuits whose paths pay no heed to their rules.
#pragma once

#include "core/circuits/rule_check.h"
#include "tests/support/networks.h"

namespace nines::test {

// On a small connected network. Each limit is near what its paths have, so that
// it is kept about as often as broken.
Circuit RandomCircuit(Random& random, const Network& network);

}  // namespace nines::test
