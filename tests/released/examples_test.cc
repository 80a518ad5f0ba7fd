// A release's examples, built against today's SDK, on today's server.
#include <gmock/gmock.h>

#include "tests/released/release.h"
#include "tests/support/process.h"

namespace nines::test {
namespace {

using testing::MatchesRegex;

class Examples : public ReleaseTest {
 protected:
  void SetUp() override {
    const Finished put =
        RunNines({"put", "net", SourcePath("docs/examples/utility.json"),
                  "--server", server_.address()});
    ASSERT_EQ(put.status, 0) << put.err;
  }

  static std::string Example(const std::string& name) {
    return ProgramPath(name + "_" + GetParam());
  }

  const ServerProcess server_{":memory:"};
};

TEST_P(Examples, FirstRouteFindsBothPaths) {
  const Finished run = RunProgram(
      {Example("first_route"), server_.address(), "net", "Madrid", "Sevilla"});
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out,
              MatchesRegex("Madrid Toledo Córdoba Sevilla \n"
                           "Madrid Valladolid Salamanca Cáceres Sevilla \n"
                           "1\\.7[0-9]* minutes down a year\n"));
}

TEST_P(Examples, CircuitLifeGoesFromHoldToRelease) {
  const Finished run = RunProgram({Example("circuit_life"), server_.address()});
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out, MatchesRegex("c-17 fell to 0\\.99[0-9]*\n"
                                    "moved, and now at 0\\.9999[0-9]*\n"
                                    "released\n"));
}

FOR_EACH_RELEASE(Examples);

}  // namespace
}  // namespace nines::test
