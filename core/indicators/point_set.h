#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/dominance.h"

namespace paretod {

// Points of objective space, all finite and of one length. Every objective is minimised.
using PointSet = std::vector<std::vector<double>>;

// The points that no other dominates, each once, in lexicographic order.
PointSet NonDominatedPoints(PointSet points);

// The box around a set of points.
struct Extent {
  // `points` must not be empty.
  static Extent Of(const PointSet& points);

  // Maps the ideal to 0 and the nadir to 1. An objective with no range is only shifted.
  double Scale(size_t objective, double value) const;
  std::vector<double> Scale(std::vector<double> point) const;
  PointSet Scale(PointSet points) const;

  std::vector<double> ideal;
  std::vector<double> nadir;
};

}  // namespace paretod
