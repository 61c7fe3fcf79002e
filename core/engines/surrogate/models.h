#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "core/archive/solution.h"
#include "core/engines/engine.h"
#include "core/engines/surrogate/gaussian_process.h"

namespace paretod::surrogate {

// A model for each objective, for the constraints and for failure, over axes of any kind.
//
// Outputs are numbered: the objectives, then the constraints, then one for failure, which like a
// constraint is positive where a design is expected to fail. Only constraints that some of the
// fitted results break or come near breaking are modelled, and of those only the few worst.
class Models {
 public:
  explicit Models(const EngineSetup& setup);

  // How many numbers describe a point to a model.
  static size_t Width(std::span<const Axis> axes);
  // The value of an output, which must not be an objective or a constraint of a failure.
  static double OutputOf(const Solution& solution, size_t output);

  // At least two of `results` must not be failures. See GaussianProcess for `steps`.
  void Fit(std::span<const Solution* const> results, int steps);

  // The outputs of the last fit, in increasing order: every objective, and some of the rest.
  const std::vector<size_t>& outputs() const { return outputs_; }

  // For each point, a value for each of outputs().
  std::vector<std::vector<double>> Predict(std::span<const Point> points) const;

  // By axis, and 0 on the unordered ones.
  std::vector<double> Gradient(size_t objective, const Point& point) const;

  // For each axis, how fast the objectives vary along it.
  std::vector<double> Relevances() const;

  void Persist(StateStream& stream);

 private:
  void AppendFeatures(const Point& point, std::vector<double>& features) const;
  void ChooseOutputs(std::span<const Solution* const> successes, bool any_failure);

  std::vector<Axis> axes_;
  size_t width_;
  size_t objective_count_;
  size_t constraint_count_;
  std::vector<size_t> outputs_;
  std::map<size_t, GaussianProcess> processes_;  // by output
};

}  // namespace paretod::surrogate
