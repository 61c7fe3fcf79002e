#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/solution.h"

namespace paretod {

// Indices of `solutions` in layers: the non-dominated ones, then those that only they dominate, and
// so on, under the constrained dominance of dominance.h. Each layer is in increasing order.
std::vector<std::vector<size_t>> SortIntoLayers(std::span<const Solution> solutions);

// NSGA-II's crowding distance for each index in `layer`: infinite at the ends of an objective, and
// independent of units. An objective that is constant or not finite adds nothing.
std::vector<double> CrowdingDistances(std::span<const Solution> solutions,
                                      std::span<const size_t> layer);

}  // namespace paretod
