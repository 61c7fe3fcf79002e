#include "core/search/assessor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace paretod {
namespace {

// Keeps a quotient finite, and a broken constraint broken however slightly.
double Scaled(double excess, double scale) {
  constexpr double kLargest = 1e300;
  if (excess == 0) return 0;
  const double size = std::abs(excess) / scale;
  return std::copysign(size < kLargest ? std::max(size, 1 / kLargest) : kLargest, excess);
}

}  // namespace

Assessor::Assessor(const Study& study, const DesignRules& rules) : study_(study), rules_(rules) {
  const auto add = [&](const auto& limited, bool on_objective, size_t output) {
    if (limited.min) bounds_.push_back({on_objective, output, *limited.min, -1});
    if (limited.max) bounds_.push_back({on_objective, output, *limited.max, 1});
  };
  for (size_t i = 0; i < study.constraints.size(); ++i) {
    if (study.constraints[i].reported()) add(study.constraints[i], false, i);
  }
  for (size_t i = 0; i < study.objectives.size(); ++i) add(study.objectives[i], true, i);
  for (const Bound& bound : bounds_) scales_.push_back(std::abs(bound.limit));
}

Outputs Assessor::Complete(Outputs outputs, std::span<const double> rule_values) const {
  if (outputs.constraints.size() == study_.constraints.size()) return outputs;
  std::vector<double> all;
  all.reserve(study_.constraints.size());
  auto reported = outputs.constraints.begin();
  auto computed = rule_values.begin();
  for (const Constraint& constraint : study_.constraints) {
    all.push_back(constraint.reported() ? *reported++ : *computed++);
  }
  outputs.constraints = std::move(all);
  return outputs;
}

Solution Assessor::Assess(const Outputs& complete) {
  Solution solution{.objectives = study_.Minimised(complete.objectives)};
  solution.constraints.reserve(constraint_count());
  for (size_t i = 0; i < bounds_.size(); ++i) {
    const Bound& bound = bounds_[i];
    const double value =
        (bound.on_objective ? complete.objectives : complete.constraints)[bound.output];
    if (scales_[i] == 0) scales_[i] = std::abs(value);
    solution.constraints.push_back(Scaled(bound.sign * (value - bound.limit), scales_[i]));
  }
  if (!rules_.all().empty()) {
    const double excess = RuleExcess(complete);
    solution.constraints.push_back(excess > 0 ? excess : -1);
  }
  for (const double constraint : solution.constraints) {
    if (constraint > 0) solution.violation += std::log1p(constraint);
  }
  return solution;
}

double Assessor::RuleExcess(const Outputs& complete) const {
  double sum = 0;
  for (const DesignRule& rule : rules_.all()) {
    const double value = complete.constraints[rule.constraint];
    if (!rule.Allows(value)) sum += std::abs(Scaled(rule.Excess(value), rule.scale));
  }
  return sum;
}

Solution Assessor::Failure() const {
  return {.objectives = std::vector(study_.objectives.size(), Solution::kFailed),
          .constraints = std::vector(constraint_count(), Solution::kFailed),
          .violation = Solution::kFailed};
}

void Assessor::Persist(StateStream& stream) {
  stream(scales_);
  stream.Require(scales_.size() == bounds_.size());
}

}  // namespace paretod
