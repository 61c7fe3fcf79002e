#include "core/engines/borg/variation.h"

#include <algorithm>

namespace paretod::borg {

Variation::Variation(const Parameters& parameters)
    : sbx_{.index = parameters.Number("sbx_index"), .mix_uncrossed = true},
      de_{.crossover_rate = parameters.Number("de_crossover_rate"),
          .step = parameters.Number("de_step")},
      pm_{.index = parameters.Number("pm_index")} {}

size_t Variation::ParentCount(Operator op, size_t axis_count) {
  switch (op) {
    case Operator::kSbx:
      return 2;
    case Operator::kDe:
      return 4;
    case Operator::kPcx:
    case Operator::kUndx:
      return 3;
    case Operator::kSpx:
      return std::min<size_t>(axis_count + 1, 64);
    default:
      return 1;
  }
}

Point Variation::Apply(Operator op, std::span<const Axis> axes, Parents parents,
                       Random& random) const {
  Point child = Cross(op, axes, parents, random);
  if (op == Operator::kUm) {
    MutateUniformly(axes, child, random);
  } else {
    MutatePolynomially(axes, child, random, pm_);
  }
  return child;
}

Point Variation::Cross(Operator op, std::span<const Axis> axes, Parents parents,
                       Random& random) const {
  switch (op) {
    case Operator::kSbx:
      return SimulatedBinaryCrossover(axes, *parents[0], *parents[1], random, sbx_);
    case Operator::kDe:
      return DifferentialEvolution(axes, *parents[0], *parents[1], *parents[2], *parents[3], random,
                                   de_);
    case Operator::kPcx:
      return ParentCentricCrossover(axes, parents, random);
    case Operator::kUndx:
      return UnimodalNormalCrossover(axes, parents, random);
    case Operator::kSpx:
      return SimplexCrossover(axes, parents, random);
    default:
      return *parents[0];
  }
}

}  // namespace paretod::borg
