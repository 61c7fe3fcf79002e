#include "core/indicators/point_set.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <absl/container/btree_set.h>

#include "core/indicators/cover_tree.h"

namespace paretod {
namespace {

// In lexicographic order a point can only be covered by an earlier one, whose first objective is
// known to be no worse. Each of these functions says which points of such an order are.

std::vector<bool> FindCoveredBySweep(const PointSet& sorted) {
  absl::btree_set<std::pair<double, double>> best;  // the first rises and the second falls
  std::vector<bool> covered;
  for (const std::vector<double>& point : sorted) {
    const std::pair rest(point[point.size() / 2], point.back());
    auto after = best.upper_bound(rest);
    covered.push_back(after != best.begin() && std::prev(after)->second <= rest.second);
    if (covered.back()) continue;
    while (after != best.end() && after->second >= rest.second) after = best.erase(after);
    best.insert(after, rest);
  }
  return covered;
}

std::vector<bool> FindCoveredByTree(const PointSet& sorted) {
  const size_t dimensions = sorted.front().size() - 1;
  std::vector<double> corners;
  for (const std::vector<double>& point : sorted) {
    for (size_t i = 1; i < point.size(); ++i) corners.push_back(-point[i]);
  }
  std::vector<size_t> indices(sorted.size());
  std::iota(indices.begin(), indices.end(), 0);
  CoverTree tree(corners, indices, dimensions);
  std::vector<bool> covered;
  covered.reserve(indices.size());
  for (const size_t i : indices) {
    covered.push_back(tree.LowestCover({&corners[i * dimensions], dimensions}, i) < i);
  }
  return covered;
}

}  // namespace

PointSet NonDominatedPoints(PointSet points) {
  if (points.empty()) return points;
  std::ranges::sort(points);
  const std::vector<bool> covered =
      points.front().size() <= 3 ? FindCoveredBySweep(points) : FindCoveredByTree(points);
  PointSet kept;
  for (size_t i = 0; i < points.size(); ++i) {
    if (!covered[i]) kept.push_back(std::move(points[i]));
  }
  return kept;
}

Extent Extent::Of(const PointSet& points) {
  Extent extent{points.front(), points.front()};
  for (const std::vector<double>& point : points) {
    for (size_t i = 0; i < point.size(); ++i) {
      extent.ideal[i] = std::min(extent.ideal[i], point[i]);
      extent.nadir[i] = std::max(extent.nadir[i], point[i]);
    }
  }
  return extent;
}

double Extent::Scale(size_t objective, double value) const {
  // Halving is exact, and keeps the difference of two huge values finite.
  const double half_range = nadir[objective] / 2 - ideal[objective] / 2;
  return (value / 2 - ideal[objective] / 2) / (half_range > 0 ? half_range : 0.5);
}

std::vector<double> Extent::Scale(std::vector<double> point) const {
  for (size_t i = 0; i < point.size(); ++i) point[i] = Scale(i, point[i]);
  return point;
}

PointSet Extent::Scale(PointSet points) const {
  for (std::vector<double>& point : points) point = Scale(std::move(point));
  return points;
}

}  // namespace paretod
