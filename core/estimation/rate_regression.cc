// RegressRates, on libsvm. Its own loss is linear, and would predict the median
// of a sparse log: zero. A kernel with each point's variance on its diagonal
// makes the loss quadratic.
#include <libsvm/svm.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>

#include "core/estimation/estimation.h"
#include "core/model/probability.h"

namespace nines {
namespace {

using Features = std::vector<double>;

// More elements are gathered around so many, whose kernel stays small.
constexpr size_t kMaxPoints = 300;
constexpr size_t kInnerFolds = 3;
constexpr double kLeastRatio = 0.1;

struct Point {
  Features place;
  double events = 0;
  double expected = 0;
};

double SquaredDistance(const Features& a, const Features& b) {
  double sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

// With mean 0, and a mean squared length of at most 1.
std::vector<Features> Standardised(
    const std::vector<const Features*>& features) {
  const auto count = static_cast<double>(features.size());
  const size_t size = features[0]->size();
  std::vector<Features> places(features.size());
  for (size_t axis = 0; axis < size; ++axis) {
    double mean = 0;
    double variance = 0;
    for (const Features* one : features) mean += (*one)[axis] / count;
    for (const Features* one : features)
      variance += std::pow((*one)[axis] - mean, 2) / count;
    if (variance < 1e-12) continue;
    for (size_t i = 0; i < places.size(); ++i)
      places[i].push_back(((*features[i])[axis] - mean) /
                          std::sqrt(variance * static_cast<double>(size)));
  }
  return places;
}

// Predicts events over expected events. `spread` is how much that may vary.
class Regression {
 public:
  Regression(const std::vector<Point>& points, double spread)
      : spread_(spread) {
    const size_t count = points.size();
    std::vector<svm_node> kernel;
    std::vector<double> ratios;
    for (size_t i = 0; i < count; ++i) {
      kernel.push_back({0, static_cast<double>(i + 1)});
      for (size_t j = 0; j < count; ++j) {
        kernel.push_back({static_cast<int>(j + 1),
                          Kernel(points[i].place, points[j].place) +
                              (i == j ? 1 / points[i].expected : 0)});
      }
      kernel.push_back({-1, 0});
      ratios.push_back(points[i].events / points[i].expected);
    }
    std::vector<svm_node*> rows(count);
    for (size_t i = 0; i < count; ++i) rows[i] = &kernel[i * (count + 2)];
    const svm_problem problem = {static_cast<int>(count), ratios.data(),
                                 rows.data()};
    svm_parameter parameters = {};
    parameters.svm_type = EPSILON_SVR;
    parameters.kernel_type = PRECOMPUTED;
    parameters.cache_size = 16;
    parameters.eps = 0.01;
    parameters.C = 1e6;
    parameters.p = 0.01;
    static std::once_flag quiet;
    std::call_once(quiet, svm_set_print_string_function, [](const char*) {});
    const std::unique_ptr<svm_model, void (*)(svm_model*)> model(
        svm_train(&problem, &parameters),
        [](svm_model* spent) { svm_free_and_destroy_model(&spent); });
    offset_ = -model->rho[0];
    for (int i = 0; i < model->l; ++i)
      support_.emplace_back(points[model->sv_indices[i] - 1].place,
                            model->sv_coef[0][i]);
  }

  double Predict(const Features& place) const {
    double sum = offset_;
    for (const auto& [vector, weight] : support_)
      sum += weight * Kernel(vector, place);
    return std::max(kLeastRatio, sum);
  }

 private:
  double Kernel(const Features& a, const Features& b) const {
    return spread_ * std::exp(-SquaredDistance(a, b));
  }

  double spread_;
  double offset_ = 0;
  std::vector<std::pair<Features, double>> support_;
};

// The Poisson loss on points that were left out.
double HeldOutLoss(const std::vector<Point>& points, double spread) {
  double loss = 0;
  for (size_t fold = 0; fold < kInnerFolds; ++fold) {
    std::vector<Point> known;
    for (size_t i = 0; i < points.size(); ++i) {
      if (i % kInnerFolds != fold) known.push_back(points[i]);
    }
    const Regression regression(known, spread);
    for (size_t i = fold; i < points.size(); i += kInnerFolds) {
      const double ratio = regression.Predict(points[i].place);
      loss += ratio * points[i].expected - points[i].events * std::log(ratio);
    }
  }
  return loss;
}

}  // namespace

std::vector<double> RegressRates(const std::vector<EventCount>& counts,
                                 const std::vector<const Features*>& features,
                                 double rate) {
  const std::vector<Features> places = Standardised(features);
  std::vector<Point> points(std::min(kMaxPoints, places.size()));
  for (size_t i = 0; i < points.size(); ++i)
    points[i].place = places[i * places.size() / points.size()];
  double events = 0;
  for (size_t i = 0; i < places.size(); ++i) {
    Point& nearest =
        *std::ranges::min_element(points, {}, [&](const Point& point) {
          return SquaredDistance(point.place, places[i]);
        });
    nearest.events += counts[i].events;
    nearest.expected += counts[i].exposure * rate;
    events += counts[i].events;
  }
  std::erase_if(points,
                [](const Point& point) { return point.expected < 1e-6; });
  std::vector<double> ratios(places.size(), 1);
  if (events == 0 || points.size() < 2 * kInnerFolds) return ratios;
  double best = 0;
  double least_loss = kInfinity;
  for (const double spread : {0.01, 0.1, 1.0}) {
    if (const double loss = HeldOutLoss(points, spread); loss < least_loss) {
      least_loss = loss;
      best = spread;
    }
  }
  const Regression regression(points, best);
  for (size_t i = 0; i < places.size(); ++i)
    ratios[i] = regression.Predict(places[i]);
  return ratios;
}

}  // namespace nines
