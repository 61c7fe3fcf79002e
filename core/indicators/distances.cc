#include "core/indicators/distances.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace paretod {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The mean over `targets` of the distance to the nearest of `points`, where `gap` turns a point's
// excess over the target in one objective into a length.
template <typename Gap>
double MeanDistance(const PointSet& points, const PointSet& targets, Gap gap) {
  double sum = 0;
  for (const std::vector<double>& target : targets) {
    double nearest = kInfinity;
    for (const std::vector<double>& point : points) {
      double square = 0;
      for (size_t i = 0; i < point.size(); ++i) {
        const double length = gap(point[i] - target[i]);
        square += length * length;
      }
      nearest = std::min(nearest, square);
    }
    sum += std::sqrt(nearest);
  }
  return sum / static_cast<double>(targets.size());
}

}  // namespace

double Igd(const PointSet& points, const PointSet& front) {
  return MeanDistance(points, front, [](double excess) { return excess; });
}

double IgdPlus(const PointSet& points, const PointSet& front) {
  return MeanDistance(points, front, [](double excess) { return std::max(excess, 0.0); });
}

double Gd(const PointSet& points, const PointSet& front) { return Igd(front, points); }

double AdditiveEpsilon(const PointSet& points, const PointSet& front) {
  double epsilon = -kInfinity;
  for (const std::vector<double>& target : front) {
    double least = kInfinity;
    for (const std::vector<double>& point : points) {
      double excess = -kInfinity;
      for (size_t i = 0; i < point.size(); ++i) excess = std::max(excess, point[i] - target[i]);
      least = std::min(least, excess);
      if (least <= epsilon) break;
    }
    epsilon = std::max(epsilon, least);
  }
  return epsilon;
}

}  // namespace paretod
