#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/base/random.h"
#include "core/engines/parts/columns.h"

namespace paretod::msops2 {

// A point in the pool that is to be ranked.
struct Contender {
  std::vector<double> position;  // its normalised objectives, all positive
  double violation = 0;
};

// Which scores a point gets against each direction.
struct Scores {
  bool min_max = true;  // weighted min-max
  bool vads = true;     // vector-angle distance scaling: length / cos(angle)^exponent
  double angle_exponent = 100;
};

// The logarithm of each point's fitness: over all directions and scores, the smallest ratio of its
// score to the best that another feasible point has. Below 0, it is the best at something.
std::vector<double> LogFitness(std::span<const Contender> pool, const Columns& directions,
                               const Scores& scores);

// Indices from the best to the worst, by the paper's form of stochastic ranking (Runarsson and Yao
// 2000). A pair with an infeasible point is ordered by fitness with probability `fitness_chance`,
// unless that point beats every feasible one, and otherwise by violation.
std::vector<size_t> RankStochastically(std::span<const Contender> pool,
                                       std::span<const double> log_fitness, double fitness_chance,
                                       Random& random);

}  // namespace paretod::msops2
