#include "tests/support/files.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

namespace nines::test {
namespace {

class SharedData : public testing::Test {
 protected:
  SharedData() { setenv("NINES_SHARED", scratch_.Path("shared").c_str(), 1); }
  ~SharedData() override { setenv("NINES_SHARED", before_.c_str(), 1); }

  const std::string before_ = SharedFolder();
  const Scratch scratch_;
};

TEST_F(SharedData, AMissingFolderIsSkippedButNeverRead) {
  EXPECT_FALSE(HasShared("data"));
  EXPECT_THROW(SharedPath("data"), std::runtime_error);
}

TEST_F(SharedData, AFolderThatYieldsNoFileFails) {
  std::filesystem::create_directory(SharedFolder());
  EXPECT_THROW(HasShared("data"), std::runtime_error);
  std::filesystem::create_directories(scratch_.Path("shared/data/inner"));
  EXPECT_THROW(HasShared("data"), std::runtime_error);
  scratch_.Write("shared/data/inner/net", "");
  EXPECT_THROW(HasShared("data"), std::runtime_error);
  const std::string path = scratch_.Write("shared/data/inner/net", "a,b");
  EXPECT_TRUE(HasShared("data"));
  EXPECT_EQ(SharedPath("data/inner/net"), path);
  EXPECT_THROW(SharedPath("data/other"), std::runtime_error);
}

}  // namespace
}  // namespace nines::test
