#pragma once

#include <functional>

#include "core/base/random.h"
#include "core/space/axis.h"

namespace paretod {

// Moves a point on the grids until it meets the study's expression constraints, or returns false.
// It is quick and keeps no state. An engine that weighs many points for each proposal uses it to
// weigh only those that could be issued. Null if there are no such constraints.
using PointMender = std::function<bool(Point&, Random&)>;

}  // namespace paretod
