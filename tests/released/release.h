// Each release has a folder here, named by its commit, which never changes.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "tests/support/files.h"

namespace nines::test {

class ReleaseTest : public testing::TestWithParam<std::string> {
 protected:
  static std::string Frozen(const std::string& name) {
    return SourcePath("tests/released/" + GetParam() + "/" + name);
  }
};

#define FOR_EACH_RELEASE(Suite)                                              \
  INSTANTIATE_TEST_SUITE_P(Released, Suite, testing::Values(NINES_RELEASES), \
                           [](const auto& one) { return one.param; })

}  // namespace nines::test
