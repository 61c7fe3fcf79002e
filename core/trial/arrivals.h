#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/archive/front.h"
#include "core/indicators/curve.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

// Boils a history, given in the order told, down to what its hypervolume curve needs.
class ArrivalLog {
 public:
  // The study must outlive the log.
  explicit ArrivalLog(const Study& study) : study_(study), front_(study.objectives.size()) {}

  void Add(const Evaluation& evaluation);

  // Imports are not counted, as they are not by the budget.
  int64_t evaluations() const { return evaluations_; }
  const std::vector<Arrival>& arrivals() const { return arrivals_; }
  PointSet FrontPoints() const;

 private:
  const Study& study_;
  Front front_;
  int64_t evaluations_ = 0;
  std::vector<Arrival> arrivals_;
};

// The parts of the hypervolume's reference point that the study fixes, minimised.
std::vector<std::optional<double>> FixedReference(const Study& study);

}  // namespace paretod
