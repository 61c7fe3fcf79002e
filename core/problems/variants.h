#pragma once

// Harder or less regular forms of a problem.

#include <cstdint>

#include "core/problems/problem.h"

namespace paretod {

// The same front, reached by other designs, so that an engine gains nothing from favouring the
// bounds, the centre or equal values. The variables are shuffled. Each bit may be inverted; each
// real one may be mirrored, and is smoothly warped, or folded where its optimum was on a bound.
Problem WithMovedOptimum(Problem problem, uint64_t seed);

// All outputs are NaN on one side of a slanted plane, which cuts off about `share` of the designs,
// and with them perhaps part of the front.
Problem WithFailingRegion(Problem problem, double share);

}  // namespace paretod
