#pragma once

#include <span>

#include "core/base/random.h"
#include "core/space/axis.h"

namespace paretod::msops2 {

// A child's step size: its parent's, varied at random around a tenfold decay in 100 generations.
double InheritStep(double step, Random& random);

// Blends half of the parent's coordinates with the mate's, and adds normal noise of size `step` to
// most. A coordinate that leaves its range is redrawn between that bound and the parent's.
//
// An unordered axis takes the mate's level instead of blending. Since small steps never leave a
// level, discrete axes also get polynomial mutation.
Point MakeChild(std::span<const Axis> axes, const Point& parent, const Point& mate, double step,
                Random& random);

}  // namespace paretod::msops2
