#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "core/indicators/point_set.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

// A built-in test problem. Its functions keep no state, so threads may share it.
struct Problem {
  std::string name;  // as FindProblem reads it, in its one standard spelling: "dtlz2:3"
  // The stem of its file in a folder of reference fronts, in any letter case: "dtlz2-3obj".
  std::string front_name;

  // Variables x1…, objectives f1… and constraints g1… (at most 0), and defaults for the rest.
  Study study;

  // Takes one value for each variable. Where a formula is undefined, an output is not finite.
  std::function<Outputs(const Design&)> evaluate;

  // A dense sample of the true front, minimised. Null where no formula for it is known.
  std::function<PointSet()> front;

  // The variables from this one on are at their lower bounds all along the front.
  std::optional<size_t> first_at_bound;
};

}  // namespace paretod
