#pragma once

// Crossovers that treat their parents as a shape in space, and so do not care how the problem is
// rotated. Each makes one child, within bounds and on its grids. Unordered axes take no part in
// the shape: there the child has the level of a parent. There must be at least two parents.

#include <functional>
#include <span>
#include <vector>

#include "core/base/random.h"
#include "core/space/axis.h"

namespace paretod {

using Parents = std::span<const Point* const>;

// PCX (Deb, Joshi and Anand 2002): near the last parent.
Point ParentCentricCrossover(std::span<const Axis> axes, Parents parents, Random& random);

// UNDX (Kita, Ono and Kobayashi 1999): normal around the parents' mean.
Point UnimodalNormalCrossover(std::span<const Axis> axes, Parents parents, Random& random);

// SPX (Tsutsui, Yamamura and Higuchi 1999): uniform in the parents' simplex, expanded.
Point SimplexCrossover(std::span<const Axis> axes, Parents parents, Random& random);

// The geometry of PCX and UNDX alone, without bounds, for a source of standard normal draws.
Point ParentCentricPoint(std::vector<Point> parents, const std::function<double()>& normal);
Point UnimodalNormalPoint(std::vector<Point> parents, const std::function<double()>& normal);

}  // namespace paretod
