#pragma once

// Ways to choose one point of a front, which must not be empty. Each objective is first scaled so
// that the front spans 0 to 1, so units do not matter. Of equally good points the first is chosen.

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/indicators/point_set.h"

namespace paretod {

// The point at which the front bulges farthest towards the ideal (Das 1999). There is none if the
// front is flat or bends the other way.
std::optional<size_t> Knee(const PointSet& front);

// The point whose largest weighted distance from the ideal is least (Chebyshev's measure, which
// unlike a weighted sum reaches every part of a front). Weights are at least 0.
size_t BestCompromise(const PointSet& front, std::span<const double> weights);

// The best in one objective, and of several such, the best in the others together.
size_t BestIn(const PointSet& front, size_t objective);

// The point nearest to the levels that are given. Points that reach all of them come first.
size_t NearestTo(const PointSet& front, std::span<const std::optional<double>> aspiration);

// For each objective, the nearest point that is better in it than `chosen`, each once.
std::vector<size_t> Neighbours(const PointSet& front, size_t chosen);

}  // namespace paretod
