#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/solution.h"
#include "core/base/state_stream.h"
#include "core/search/design_rules.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

// Turns outputs in the user's signs and units into the solutions that engines see.
//
// Each limit of an objective or of a reported constraint is one signed constraint, divided by the
// size of the limit or, for a limit of 0, by the first other value that it is given. All
// expressions together are one more, which only an imported design can break. The violation is the
// sum of log(1 + excess), so that no wild value hides the other constraints.
class Assessor {
 public:
  // The references must stay valid.
  Assessor(const Study& study, const DesignRules& rules);

  size_t constraint_count() const { return bounds_.size() + (rules_.all().empty() ? 0 : 1); }

  // Puts the values of the rules among the reported constraints, unless they are there already.
  Outputs Complete(Outputs outputs, std::span<const double> rule_values) const;

  // Both leave the id and the point to the caller.
  Solution Assess(const Outputs& complete);
  Solution Failure() const;

  void Persist(StateStream& stream);

 private:
  struct Bound {
    bool on_objective = false;
    size_t output = 0;
    double limit = 0;
    double sign = 1;  // -1 for a minimum
  };

  double RuleExcess(const Outputs& complete) const;

  const Study& study_;
  const DesignRules& rules_;
  std::vector<Bound> bounds_;
  std::vector<double> scales_;  // by bound; 0 until known
};

}  // namespace paretod
