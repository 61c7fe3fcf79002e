#include "core/search/design_rules.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/random.h"
#include "core/base/status_macros.h"
#include "core/space/sampling.h"
#include "core/study/limits.h"

namespace paretod {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kEqualityTolerance = 1e-9;
constexpr size_t kSamples = 9;

// Relative to the limit. For a limit at or near 0 it is absolute, unless the values are so small
// that this would be loose, or so large that rounding would miss it.
double EqualityTolerance(double limit, double typical_size) {
  const double size = limit != 0 ? std::abs(limit) : std::min(typical_size, 1.0);
  return std::max(kEqualityTolerance * size, limit != 0 ? 0 : 1e-14 * typical_size);
}

}  // namespace

bool DesignRule::Allows(double value) const {
  return std::isfinite(value) && std::abs(Excess(value)) <= tolerance;
}

double DesignRule::Excess(double value) const { return value - std::clamp(value, min, max); }

DesignRules::DesignRules(const Space& space)
    : space_(space), cost_(4 * static_cast<int64_t>(space.design_size())) {
  size_t place = 0;
  for (const Domain& domain : space.domains()) {
    for (size_t i = 0; i < domain.variable().size(); ++i, ++place) {
      if (!domain.fixed()) axes_.push_back({place, &domain});
    }
  }
}

absl::Status DesignRules::Add(size_t index, const Constraint& constraint, const Scope& scope) {
  PARETOD_ASSIGN_OR_RETURN(Expression expression,
                           Expression::Compile(constraint.expression, scope));
  cost_ += static_cast<int64_t>(expression.cost());
  if (cost_ > limits::kExpressionTerms) {
    return absl::InvalidArgumentError(
        absl::StrCat("with it the expressions have more than ", limits::kExpressionTerms,
                     " terms in all; have the evaluator report some of these constraints"));
  }
  DesignRule rule{.constraint = index,
                  .expression = std::move(expression),
                  .min = constraint.min.value_or(-kInfinity),
                  .max = constraint.max.value_or(kInfinity)};
  rule.scale = TypicalSize(rule.expression);
  if (rule.equality()) rule.tolerance = EqualityTolerance(rule.max, rule.scale);
  for (const size_t place : rule.expression.Places()) {
    const auto use = std::ranges::lower_bound(axes_, place, {}, &AxisUse::place);
    if (use == axes_.end() || use->place != place) continue;
    use->readers.push_back(rules_.size());
    rule.axes.push_back(use - axes_.begin());
  }
  rules_.push_back(std::move(rule));
  return absl::OkStatus();
}

absl::Status DesignRules::AddAll(const Study& study) {
  const Scope scope(study.variables);
  for (size_t i = 0; i < study.constraints.size(); ++i) {
    if (study.constraints[i].reported()) continue;
    PARETOD_RETURN_IF_ERROR(Add(i, study.constraints[i], scope));
  }
  return absl::OkStatus();
}

const DesignRule* DesignRules::FirstBroken(const Design& design) const {
  for (const DesignRule& rule : rules_) {
    if (!rule.Allows(rule.expression.Evaluate(design))) return &rule;
  }
  return nullptr;
}

std::vector<double> DesignRules::Evaluate(const Design& design) const {
  std::vector<double> values;
  values.reserve(rules_.size());
  for (const DesignRule& rule : rules_) values.push_back(rule.expression.Evaluate(design));
  return values;
}

double DesignRules::TypicalSize(const Expression& expression) {
  for (Random random; samples_.size() < kSamples;) {
    samples_.push_back(space_.Decode(UniformPoint(space_.axes(), random)));
  }
  std::vector<double> sizes;
  for (const Design& design : samples_) {
    const double size = std::abs(expression.Evaluate(design));
    if (std::isnormal(size)) sizes.push_back(size);
  }
  std::ranges::sort(sizes);
  return sizes.empty() ? 1 : sizes[sizes.size() / 2];
}

}  // namespace paretod
