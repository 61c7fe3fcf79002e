#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <absl/status/statusor.h>

#include "core/expressions/expression.h"
#include "core/space/space.h"
#include "core/study/study.h"

namespace paretod {

// A constraint with an expression, compiled.
struct DesignRule {
  bool equality() const { return min == max; }
  bool Allows(double value) const;
  // What must be taken off `value` to bring it within the limits.
  double Excess(double value) const;

  size_t constraint = 0;  // its index in the study
  Expression expression;
  double min = 0;  // infinite where there is no limit
  double max = 0;
  double tolerance = 0;      // of an equality; inequalities hold exactly
  double scale = 1;          // a typical size of its value
  std::vector<size_t> axes;  // that it depends on
};

// The expression constraints of a study, which decide whether a design may be issued.
class DesignRules {
 public:
  // `space` must outlive the rules.
  explicit DesignRules(const Space& space);

  // An error says what is wrong with the expression. The limits must be valid.
  absl::Status Add(size_t index, const Constraint& constraint, const Scope& scope);
  // All of a study's expression constraints.
  absl::Status AddAll(const Study& study);

  const Space& space() const { return space_; }
  std::span<const DesignRule> all() const { return rules_; }
  // The indexes of the rules that depend on an axis.
  std::span<const size_t> ReadersOf(size_t axis) const { return axes_[axis].readers; }
  // Roughly how many operations it takes to decode a point and check every rule.
  int64_t cost() const { return cost_; }

  // Null if the design meets them all.
  const DesignRule* FirstBroken(const Design& design) const;
  std::vector<double> Evaluate(const Design& design) const;

  // Changes the one value of a design that an axis stands for.
  void Move(Design& design, size_t axis, double coordinate) const {
    design[axes_[axis].place] = axes_[axis].domain->ValueAt(coordinate);
  }

 private:
  struct AxisUse {
    size_t place = 0;
    const Domain* domain = nullptr;
    std::vector<size_t> readers;
  };

  double TypicalSize(const Expression& expression);

  const Space& space_;
  std::vector<AxisUse> axes_;
  std::vector<DesignRule> rules_;
  std::vector<Design> samples_;
  int64_t cost_;
};

}  // namespace paretod
