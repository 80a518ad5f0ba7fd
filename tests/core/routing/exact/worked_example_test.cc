// The figures of the worked example in docs/proof.md. Change both together.
#include <gtest/gtest.h>

#include "core/routing/exact/exact_search.h"
#include "core/routing/exact/pair_pricing.h"
#include "tests/support/networks.h"

namespace nines {
namespace {

constexpr RiskId kSa{0};
constexpr RiskId kBt{2};

// The page gives four digits.
void ExpectFigure(double value, double printed) {
  EXPECT_NEAR(value, printed,
              5e-4 * std::pow(10, std::floor(std::log10(printed))));
}

class WorkedExample : public testing::Test {
 protected:
  WorkedExample() { context_.Start(graph_, query_, control_); }

  // The weight of the lightest path, with a surcharge on some links.
  Weight Lightest(const std::vector<RiskId>& links = {},
                  Weight surcharge = kInfinity) {
    context_.ClearSurcharges();
    for (const RiskId link : links) context_.Surcharge(link, surcharge);
    Path path;
    return finder_.Find({}, path).weight;
  }

  // The independent bound, with `shared` charged to both paths.
  static Weight Bound(Weight first, Weight second, Weight shared = 0) {
    RiskGroups groups;
    groups.Add(OnlyPath(0), first - shared);
    groups.Add(OnlyPath(1), second - shared);
    groups.Add(FirstPaths(2), shared);
    return groups.Fold(FirstPaths(2));
  }

  const Network network_{test::Draw(
      {{"sa", 1e-3}, {"ab", 1e-3}, {"bt", 1e-3}, {"sb", 4e-3}, {"at", 4e-3}})};
  const RoutingGraph graph_{network_, false};
  const RouteQuery query_ = {.source = test::Node('s'),
                             .destinations = {test::Node('t')}};
  const Control control_{};
  const RouteResult result_ = ExactSearch().Solve(graph_, query_);
  PathContext context_;
  PathFinder finder_{context_};
};

TEST_F(WorkedExample, TheAnswer) {
  EXPECT_NEAR(result_.unavailability.value(), 2.4960016e-5, 1e-13);
  EXPECT_TRUE(result_.proven_optimal());
}

TEST_F(WorkedExample, Branching) {
  const Weight good = network_.weight(kSa);
  ExpectFigure(Lightest(), 3.002e-3);
  ExpectFigure(Lightest({kSa}), 5.009e-3);
  ExpectFigure(Lightest({kBt}), 5.009e-3);
  ExpectFigure(Lightest({kSa, kBt}), 9.017e-3);
  ExpectFigure(Bound(Lightest(), Lightest()), 8.982e-6);
  ExpectFigure(Bound(Lightest(), Lightest(), good), 1.004e-3);
  ExpectFigure(Bound(Lightest({kSa}), Lightest()), 1.497e-5);
  ExpectFigure(Bound(Lightest({kSa}), Lightest(), good), 1.008e-3);
  ExpectFigure(Bound(Lightest({kSa, kBt}), Lightest()), 2.690e-5);
  ExpectFigure(Bound(Lightest({kSa}), Lightest({kBt})), 2.496e-5);
}

TEST_F(WorkedExample, Prices) {
  Incumbent incumbent(context_.rules());
  incumbent.Start();
  incumbent.Offer(result_.paths);
  const Weight least = Lightest();
  const PairRegion region =
      PairRegion::Clip({.ordered = true}, least, least, 0, incumbent.cutoff())
          .value();
  const Plane plane = region.ChoosePlane({}).value();
  ExpectFigure(region.box().x_min, 2.985e-3);
  ExpectFigure(region.box().x_max, 8.409e-3);
  ExpectFigure(plane.alpha, 2.964e-3);
  ExpectFigure(plane.beta, 2.964e-3);
  ExpectFigure(plane.offset, 8.812e-6);
  const Weight toll = 2.008e-3;
  const Weight tolled = Lightest({kSa, kBt}, toll);
  ExpectFigure(tolled, 7.017e-3);
  EXPECT_LE(plane.alpha * toll, plane.sharing() * network_.weight(kSa));
  ExpectFigure(plane.alpha * (2 * tolled - 2 * toll) - plane.offset, 2.088e-5);

  Restrictions restrictions(context_);
  const DecisionLog log;
  restrictions.Load(log, DecisionLog::kEmpty, 2);
  PairPricing pricing(context_, finder_, incumbent, restrictions);
  pricing.Start();
  PairState state = {.box = {.ordered = true}, .prices = {}, .witnesses = {}};
  const PricingVerdict verdict = pricing.Tighten(least, least, state);
  ASSERT_EQ(verdict.kind, PricingVerdict::kSplit);
  ExpectFigure(verdict.halves.first.x_max, 5.009e-3);
  for (const PairBox& half : {verdict.halves.first, verdict.halves.second}) {
    PairState child = {half, state.prices, state.witnesses};
    EXPECT_EQ(pricing.Tighten(least, least, child).kind,
              PricingVerdict::kClosed);
  }
}

}  // namespace
}  // namespace nines
