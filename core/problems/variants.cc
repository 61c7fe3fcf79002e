#include "core/problems/variants.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/random.h"

namespace paretod {
namespace {

bool IsBit(const Variable& variable) { return variable.type == Variable::Type::kBool; }

// A value's place between its bounds, from 0 to 1.
double ShareOf(const Variable& variable, double value) {
  return IsBit(variable) ? value : (value - variable.min) / (variable.max - variable.min);
}

// How a variable of the moved problem gives one of the original.
struct Move {
  double Apply(double value) const {
    double share = ShareOf(variable, value);
    if (mirrored) share = 1 - share;
    if (IsBit(variable)) return share;
    share = folded ? std::abs(share - pivot) / std::max(pivot, 1 - pivot)
                   : share * (1 - pivot) / (share * (1 - pivot) + (1 - share) * pivot);
    return std::lerp(variable.min, variable.max, share);
  }

  Variable variable;
  size_t original = 0;
  bool mirrored = false;
  bool folded = false;
  double pivot = 0;  // what becomes the lower bound if folded, and otherwise the centre
};

double Height(const std::vector<Variable>& variables, const std::vector<double>& normal,
              const Design& design) {
  double height = 0;
  for (size_t i = 0; i < design.size(); ++i) height += normal[i] * ShareOf(variables[i], design[i]);
  return height;
}

// The height that `share` of uniformly drawn designs exceed.
double HeightExceededBy(double share, const std::vector<Variable>& variables,
                        const std::vector<double>& normal, Random& random) {
  std::vector<double> heights(4'000);
  for (double& height : heights) {
    for (size_t i = 0; i < normal.size(); ++i) {
      height += normal[i] * (IsBit(variables[i]) ? random.Coin() : random.Uniform());
    }
  }
  std::ranges::sort(heights);
  return heights[static_cast<size_t>((1 - share) * static_cast<double>(heights.size() - 1))];
}

}  // namespace

Problem WithMovedOptimum(Problem problem, uint64_t seed) {
  std::vector<Variable>& variables = problem.study.variables;
  Random random(seed);
  std::vector<Move> moves;
  moves.reserve(variables.size());
  for (size_t i = 0; i < variables.size(); ++i) {
    moves.push_back({.variable = variables[i],
                     .original = i,
                     .mirrored = random.Coin(),
                     .folded = i >= problem.first_at_bound.value_or(variables.size()),
                     .pivot = random.Uniform(0.2, 0.8)});
  }
  random.Shuffle(moves);
  for (size_t i = 0; i < variables.size(); ++i) {
    variables[i].min = moves[i].variable.min;
    variables[i].max = moves[i].variable.max;
  }
  problem.first_at_bound.reset();
  problem.evaluate = [moves, evaluate = problem.evaluate](const Design& design) {
    Design original(design.size());
    for (size_t i = 0; i < design.size(); ++i)
      original[moves[i].original] = moves[i].Apply(design[i]);
    return evaluate(original);
  };
  return problem;
}

Problem WithFailingRegion(Problem problem, double share) {
  const Study& study = problem.study;
  Random random(1);
  std::vector<double> normal(study.variables.size());
  for (double& entry : normal) entry = random.Normal();
  const double limit = HeightExceededBy(share, study.variables, normal, random);

  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  const Outputs failure = {std::vector(study.objectives.size(), kNan),
                           std::vector(study.constraints.size(), kNan)};
  problem.evaluate = [=, variables = study.variables,
                      evaluate = problem.evaluate](const Design& design) {
    return Height(variables, normal, design) > limit ? failure : evaluate(design);
  };
  return problem;
}

}  // namespace paretod
