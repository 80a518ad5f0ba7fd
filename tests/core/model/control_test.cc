#include "core/model/control.h"

#include <gtest/gtest.h>

#include "core/model/probability.h"

namespace nines {
namespace {

TEST(Control, WithinOnlyEverShortensADeadline) {
  const Control hour = Control().Within(3600);
  EXPECT_LT(hour.Within(60).deadline, hour.deadline);
  for (const double seconds : {7200.0, 1e10, 1e300, kInfinity}) {
    EXPECT_EQ(hour.Within(seconds).deadline, hour.deadline);
    EXPECT_FALSE(Control().Within(seconds).Interrupted());
    EXPECT_TRUE(hour.Within(-seconds).Interrupted());
  }
}

}  // namespace
}  // namespace nines
