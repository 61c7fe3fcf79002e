#include "core/problems/families/shapes.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/choice/subset.h"

namespace paretod::problems {
namespace {

constexpr size_t kCurvePoints = 1'000;
constexpr size_t kSurfacePoints = 2'000;
constexpr size_t kTriedSteps = 20'000;

// The finest division of the simplex that has no more than `most` points.
size_t LatticeDivisions(size_t objectives, size_t most) {
  size_t divisions = 1;
  for (size_t count = objectives;; ++divisions) {
    count = count * (objectives + divisions) / (divisions + 1);
    if (count > most) return divisions;
  }
}

void FillLattice(size_t divisions, size_t left, size_t objective, Values& point, PointSet& points) {
  const bool last = objective + 1 == point.size();
  for (size_t share = last ? left : 0; share <= left; ++share) {
    point[objective] = static_cast<double>(share) / static_cast<double>(divisions);
    if (last) {
      points.push_back(point);
    } else {
      FillLattice(divisions, left - share, objective + 1, point, points);
    }
  }
}

// A grid where one is fine enough. Otherwise two opposite corners, and random positions of which
// many lie on the bounds, where fronts have their edges.
PointSet PositionsToTry(size_t positions) {
  const auto steps = static_cast<size_t>(std::pow(kTriedSteps, 1.0 / positions) + 1e-6);
  PointSet tried = {Values(positions, 0), Values(positions, 1)};
  const bool grid = steps >= 10;
  const auto count = grid ? static_cast<size_t>(std::pow(steps + 1, positions)) : kTriedSteps / 4;
  Random random(1);
  for (size_t index = 0; index < count; ++index) {
    size_t digits = index;
    for (double& position : tried.emplace_back(positions)) {
      position = grid ? static_cast<double>(digits % (steps + 1)) / static_cast<double>(steps)
                      : std::clamp(random.Uniform(-0.2, 1.2), 0.0, 1.0);
      digits /= steps + 1;
    }
  }
  return tried;
}

}  // namespace

Values ProductShape(std::span<const double> positions, double (*kept)(double),
                    double (*turned)(double)) {
  Values shape(positions.size() + 1);
  double product = 1;
  for (size_t i = 0; i < positions.size(); ++i) {
    shape[positions.size() - i] = product * turned(positions[i]);
    product *= kept(positions[i]);
  }
  shape[0] = product;
  return shape;
}

Values Plane(std::span<const double> positions) {
  return ProductShape(positions, [](double p) { return p; }, [](double p) { return 1 - p; });
}

Values Sphere(std::span<const double> positions) {
  return ProductShape(
      positions, [](double p) { return std::cos(p * pi / 2); },
      [](double p) { return std::sin(p * pi / 2); });
}

Values Times(double factor, Values values) {
  for (double& value : values) value *= factor;
  return values;
}

PointSet PlaneFront(size_t objectives) {
  const size_t divisions =
      LatticeDivisions(objectives, objectives == 2 ? kCurvePoints : kSurfacePoints);
  PointSet points;
  Values point(objectives);
  FillLattice(divisions, divisions, 0, point, points);
  return points;
}

PointSet SphereFront(size_t objectives) {
  PointSet points = PlaneFront(objectives);
  for (Values& point : points) {
    point = Times(1 / std::sqrt(std::inner_product(point.begin(), point.end(), point.begin(), 0.0)),
                  point);
  }
  return points;
}

PointSet ConvexFront() {
  return SampleFront(1, [](const Values& p) { return Values{Square(p[0]), 1 - p[0]}; });
}

PointSet SampleFront(size_t positions, const std::function<Values(const Values&)>& point_at) {
  PointSet points;
  for (const Values& tried : PositionsToTry(positions)) {
    if (Values point = point_at(tried); !point.empty()) points.push_back(std::move(point));
  }
  points = NonDominatedPoints(std::move(points));
  PointSet front;
  for (const size_t index : SpreadSubset(points, positions == 1 ? kCurvePoints : kSurfacePoints)) {
    front.push_back(std::move(points[index]));
  }
  return front;
}

std::function<double(double)> OntoRecordLows(double (*height)(double)) {
  constexpr int kSteps = 200'000;
  Values lows = {0};
  double lowest = height(0);
  for (int step = 1; step <= kSteps; ++step) {
    const double position = static_cast<double>(step) / kSteps;
    if (const double value = height(position); value < lowest) {
      lowest = value;
      lows.push_back(position);
    }
  }
  return [lows = std::move(lows)](double share) {
    return lows[static_cast<size_t>(share * static_cast<double>(lows.size() - 1))];
  };
}

}  // namespace paretod::problems
