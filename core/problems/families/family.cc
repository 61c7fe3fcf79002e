#include "core/problems/families/family.h"

#include <utility>

#include <absl/strings/str_cat.h>

namespace paretod::problems {

Study RealStudy(const std::vector<Bounds>& bounds, size_t objectives, size_t constraints) {
  Study study;
  for (const auto& [lower, upper] : bounds) {
    study.variables.push_back(
        {.name = absl::StrCat("x", study.variables.size() + 1), .min = lower, .max = upper});
  }
  for (size_t i = 1; i <= objectives; ++i) {
    study.objectives.push_back({.name = absl::StrCat("f", i)});
  }
  for (size_t i = 1; i <= constraints; ++i) {
    study.constraints.push_back({.name = absl::StrCat("g", i), .max = 0});
  }
  return study;
}

Family Single(std::string name, std::string summary, const std::vector<Bounds>& bounds,
              const std::function<Outputs(const Design&)>& evaluate,
              const std::function<PointSet()>& front) {
  const Outputs sample = evaluate(Design(bounds.size(), 1));
  Problem problem{.study = RealStudy(bounds, sample.objectives.size(), sample.constraints.size()),
                  .evaluate = evaluate,
                  .front = front};
  return {.name = std::move(name),
          .summary = std::move(summary),
          .make = [problem = std::move(problem)](const Instance&) { return problem; },
          .objectives = sample.objectives.size()};
}

absl::StatusOr<size_t> CountVariables(const Instance& instance, size_t usual, size_t fewest) {
  const size_t count = instance.variables.value_or(usual);
  if (count >= fewest) return count;
  return absl::InvalidArgumentError(absl::StrCat("it needs at least ", fewest, " variables"));
}

}  // namespace paretod::problems
