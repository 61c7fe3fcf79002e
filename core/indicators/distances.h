#pragma once

// How far a set of points is from a reference front. Neither may be empty. Nothing is scaled, and
// nothing is left out: duplicates and dominated points count like any other.

#include "core/indicators/point_set.h"

namespace paretod {

// Inverted generational distance: the mean distance from a point of the front to the nearest point.
double Igd(const PointSet& points, const PointSet& front);

// The same, counting only the objectives in which the point is worse (Ishibuchi and others 2015).
double IgdPlus(const PointSet& points, const PointSet& front);

// Generational distance: the mean distance from a point to the nearest point of the front.
double Gd(const PointSet& points, const PointSet& front);

// The least amount by which all points must improve in every objective to cover the front.
double AdditiveEpsilon(const PointSet& points, const PointSet& front);

}  // namespace paretod
