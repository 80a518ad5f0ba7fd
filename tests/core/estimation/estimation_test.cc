#include <gmock/gmock.h>

#include "tests/support/synthetic_log.h"

namespace nines::test {
namespace {

TEST(Estimation, PoolingAndRegressionBeatRawRatiosOnASparseLog) {
  for (int seed = 0; seed < Trials(4); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const SyntheticLog log = DrawLog(random, 200, 2);
    const Recovery raw = Recover(log, Estimator::kRaw);
    EXPECT_GT(raw.called_perfect, 120);
    for (const Estimator estimator :
         {Estimator::kPooled, Estimator::kRegression}) {
      const Recovery found = Recover(log, estimator);
      EXPECT_LT(found.error, 0.85 * raw.error);
      EXPECT_EQ(found.called_perfect, 0);
      EXPECT_GT(found.coverage, 0.75);
    }
    EXPECT_LT(
        CrossValidate(log.history, Estimator::kPooled, {})->failures_per_year,
        CrossValidate(log.history, Estimator::kRaw, {})->failures_per_year);
  }
}

// The same model, integrated on a plain fine grid in every rate too.
TEST(Estimation, PoolsAsBruteForceIntegrationDoes) {
  const std::vector<EventCount> counts = {{0, 2}, {3, 1}, {1, 4}};
  constexpr double kPrior = 0.7;
  double total = 0;
  std::array<double, 3> means{};
  for (int doubling = 0; doubling <= 9; ++doubling) {
    const double shape = std::ldexp(1.0, doubling);
    for (int i = -60; i < 30; ++i) {
      const double mean = std::exp(0.1 * i);
      std::array<double, 3> mass{};
      std::array<double, 3> moment{};
      const double scale = shape * std::log(shape / mean) -
                           std::log(std::tgamma(std::min(shape, 128.0)));
      double more = 0;
      for (int k = 128; k < shape; ++k) more += std::log(k);
      for (int j = -600; j < 200; ++j) {
        const double rate = std::exp(0.025 * j);
        const double density =
            std::exp(scale - more + shape * (0.025 * j - rate / mean));
        for (size_t k = 0; k < 3; ++k) {
          const double joint = density * std::pow(rate, counts[k].events) *
                               std::exp(-rate * counts[k].exposure);
          mass[k] += joint;
          moment[k] += joint * rate;
        }
      }
      const double weight =
          mean * std::exp(-mean / kPrior) * mass[0] * mass[1] * mass[2];
      total += weight;
      for (size_t k = 0; k < 3; ++k) means[k] += weight * moment[k] / mass[k];
    }
  }
  const std::vector<Gamma> found = PoolRates(counts, kPrior, 1);
  for (size_t k = 0; k < 3; ++k)
    EXPECT_NEAR(found[k].mean() * total / means[k], 1, 1e-3);
}

TEST(Estimation, CountsOnlyWhatThePeriodSaw) {
  History history = {
      {{.outages = {{90, kInfinity}, {20, 30}, {-5, 5}, {25, 28}, {30, 32}}}},
      100};
  MergeOutages(history.elements[0].outages);
  const ElementRates rates = EstimateRates(history, Estimator::kRaw)[0];
  EXPECT_THAT(rates.failed, testing::FieldsAre(2, 73));
  EXPECT_THAT(rates.repaired, testing::FieldsAre(2, 27));
}

TEST(Estimation, AnEmptyLogMakesNothingPerfect) {
  const History history = {std::vector<ElementHistory>(50), 1000};
  const ElementRates rates = EstimateRates(history, Estimator::kPooled)[0];
  EXPECT_NEAR(rates.failures_per_hour * 50 * 1000, 0.5, 0.05);
  EXPECT_NEAR(1 / rates.repairs_per_hour, 12, 0.5);
  EXPECT_GT(rates.failures.Quantile(0.025), 0);
}

}  // namespace
}  // namespace nines::test
