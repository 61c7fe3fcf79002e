#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/base/state_stream.h"
#include "core/engines/surrogate/warp.h"

namespace paretod::surrogate {

// The mean of a Gaussian process (Rasmussen and Williams 2006) for one output.
//
// The kernel is the sum of a rational quadratic with a length scale for each feature, a linear
// trend, a separable quadratic trend and noise. The trends let a few hundred points describe a
// bowl in 30 dimensions. The output is first warped, by the warp under which it is likeliest.
//
// Hyperparameters are never fitted to convergence. They carry over from fit to fit and climb the
// marginal likelihood a few steps at a time, so that every fit has a small, fixed cost.
class GaussianProcess {
 public:
  explicit GaussianProcess(size_t width);

  // `features` has `width` numbers for each value, and there are at least two values.
  void Fit(std::span<const double> features, std::vector<double> values, int steps);

  // One value for each `width` features.
  std::vector<double> Predict(std::span<const double> features) const;

  // At one point, by feature.
  std::vector<double> Gradient(std::span<const double> features) const;

  // One over the squared length scale.
  double Relevance(size_t feature) const;

  void Persist(StateStream& stream);

 private:
  // On a logarithmic scale, moved by resilient propagation (Riedmiller and Braun 1993).
  struct Hyperparameter {
    void Climb(double slope, double lowest, double highest);
    void Persist(StateStream& stream) { stream(value, step); }

    double value = 0;
    double step = 0.3;  // its sign is that of the last slope
  };
  class Fitting;

  size_t width_;
  std::vector<Hyperparameter> relevances_;
  Hyperparameter linear_ = {.value = -1};
  Hyperparameter quadratic_ = {.value = -1};
  Hyperparameter noise_ = {.value = -6};

  // The last fit. Predictions in warped units are offset_ + trends + the weighted kernels.
  Warp warp_;
  double offset_ = 0;
  double lowest_ = 0;
  double highest_ = 0;
  std::vector<double> centre_;
  std::vector<double> stretch_;
  std::vector<double> stretched_;  // the centred features, times stretch_
  std::vector<double> squared_norms_;
  std::vector<double> weights_;
  std::vector<double> slopes_;
  std::vector<double> curvatures_;
};

}  // namespace paretod::surrogate
