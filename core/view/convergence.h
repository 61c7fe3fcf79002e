#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <absl/time/time.h>

#include "core/archive/front.h"
#include "core/indicators/curve.h"

namespace paretod::view {

// How a front has grown, from a bounded record of the results that improved it. When there are too
// many of those, it keeps only improvements above a tolerance, and its curve is an estimate.
class Convergence {
 public:
  struct Curve {
    std::vector<int64_t> evaluations;
    std::vector<absl::Time> times;
    // The hypervolume or, with one objective, the lowest value, if there is one yet.
    std::vector<std::optional<double>> values;
    bool estimated = false;
  };

  explicit Convergence(size_t objective_count, size_t capacity = 20'000);

  // Takes every evaluation in the order told: its minimised objectives if it is feasible, or none.
  void Add(absl::Time time, std::span<const double> objectives);

  // Empty until something is feasible. With one objective, `reference` is not used.
  Curve Draw(std::span<const double> reference) const;

 private:
  struct Stage {
    int64_t evaluations = 0;
    absl::Time time;
  };

  Front::Insertion Offer(int64_t evaluations, std::span<const double> objectives);
  void ScaleTolerances();
  // Drops the arrivals that are within the tolerances, or were beaten before any stage saw them.
  void Sift();

  size_t capacity_;
  Stage last_{.time = absl::InfinitePast()};
  std::vector<Stage> stages_;  // every stride_ evaluations
  int64_t stride_ = 1;
  std::vector<Arrival> arrivals_;
  Front front_;            // of the arrivals
  double coarseness_ = 0;  // the tolerances, as a share of the front's range
  std::vector<double> tolerances_;
  size_t offers_since_scaling_ = 0;
};

}  // namespace paretod::view
