#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/solution.h"
#include "core/engines/parts/scaling.h"

namespace paretod::decmo2 {

// How a solution fares in SPEA2 (Zitzler, Laumanns and Thiele 2002), under constrained dominance.
struct Standing {
  size_t index = 0;
  size_t strength = 0;  // how many it dominates
  size_t raw_rank = 0;  // the sum of the strengths of those that dominate it
};

// In the order given, without those that repeat an earlier one's objectives and violation.
std::vector<Standing> Rank(std::span<const Solution* const> solutions);

// Smaller is better.
inline double Fitness(size_t raw_rank, double nearest_distance) {
  return static_cast<double>(raw_rank) + 1 / (2 + nearest_distance);
}

// SPEA2's environmental selection: the increasing indices of up to `count` survivors. They are the
// fittest; but if more than `count` are non-dominated, the most crowded of those go one by one.
std::vector<size_t> Survivors(std::span<const Solution* const> solutions, size_t count,
                              const Scaling& scaling);

// The same, for a caller who has the ranks already.
std::vector<size_t> Survivors(std::span<const Solution* const> solutions,
                              std::vector<Standing> standings, size_t count,
                              const Scaling& scaling);

}  // namespace paretod::decmo2
