#pragma once

// The shapes that fronts have, and samples of them.

#include <cstddef>
#include <functional>
#include <span>

#include "core/problems/families/family.h"

namespace paretod::problems {

// From M − 1 positions p to M objectives: the first is the product of all `kept(p)`, and each later
// one ends that product a position earlier, with `turned(p)`.
Values ProductShape(std::span<const double> positions, double (*kept)(double),
                    double (*turned)(double));

// Positions in [0, 1] to a point of the unit simplex, or of the unit sphere.
Values Plane(std::span<const double> positions);
Values Sphere(std::span<const double> positions);

Values Times(double factor, Values values);

// Evenly spaced points of the unit simplex (Das and Dennis 1998), and their images on the sphere.
PointSet PlaneFront(size_t objectives);
PointSet SphereFront(size_t objectives);

// f2 = 1 − √f1.
PointSet ConvexFront();

// Well-spread non-dominated points among those that `point_at` gives for positions in [0, 1]. It
// may give an empty point, for none.
PointSet SampleFront(size_t positions, const std::function<Values(const Values&)>& point_at);

// Maps [0, 1] onto the parts of it where `height` is lower than anywhere before: the pieces of a
// disconnected front.
std::function<double(double)> OntoRecordLows(double (*height)(double));

}  // namespace paretod::problems
