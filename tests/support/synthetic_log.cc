#include "tests/support/synthetic_log.h"

namespace nines::test {

SyntheticLog DrawLog(Random& random, int links, double years) {
  SyntheticLog log = {{.hours = years * kHoursPerYear}, {}};
  const auto wait = [&](double mean) {
    return -mean * std::log1p(-random.Unit());
  };
  for (int i = 0; i < links; ++i) {
    const size_t type = random.Between(0, 1);
    const double km = random.LogUniform(5, 150);
    const double rate = (type == 0 ? 1.5 : 6) * random.LogUniform(0.4, 2.5) *
                        km / 1000 / kHoursPerYear;
    ElementHistory link = {
        0, type, km, {std::log(km), static_cast<double>(type)}};
    for (double now = 0; (now += wait(1 / rate)) < log.history.hours;
         now = link.outages.back().end)
      link.outages.push_back({now, now + wait(10)});
    log.history.elements.push_back(link);
    log.failures_per_hour.push_back(rate);
  }
  return log;
}

Recovery Recover(const SyntheticLog& log, Estimator estimator) {
  const std::vector<ElementRates> rates = EstimateRates(log.history, estimator);
  const auto count = static_cast<double>(rates.size());
  Recovery recovery;
  for (size_t i = 0; i < rates.size(); ++i) {
    const double truth = log.failures_per_hour[i];
    recovery.error +=
        std::pow((rates[i].failures_per_hour - truth) * kHoursPerYear, 2) /
        count;
    if (rates[i].failures.Quantile(0.025) <= truth &&
        truth <= rates[i].failures.Quantile(0.975))
      recovery.coverage += 1 / count;
    recovery.called_perfect += rates[i].failures_per_hour == 0 ? 1 : 0;
  }
  recovery.error = std::sqrt(recovery.error);
  return recovery;
}

}  // namespace nines::test
