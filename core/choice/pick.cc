#include "core/choice/pick.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/choice/distance.h"

namespace paretod {
namespace {

using Point = std::vector<double>;

// A smaller bulge, as a share of the front's range, is taken for the scatter of a flat front.
constexpr double kSmallestBulge = 0.02;

double Sum(const Point& point) { return std::accumulate(point.begin(), point.end(), 0.0); }

PointSet Scaled(const PointSet& front) { return Extent::Of(front).Scale(front); }

template <typename Cost>
size_t Cheapest(const PointSet& points, Cost cost) {
  return std::ranges::min_element(points, {}, cost) - points.begin();
}

size_t LeastRegret(const PointSet& scaled, std::span<const double> weights) {
  return Cheapest(scaled, [&](const Point& point) {
    double regret = 0;
    for (size_t i = 0; i < point.size(); ++i) regret = std::max(regret, weights[i] * point[i]);
    return std::pair(regret, Sum(point));
  });
}

}  // namespace

std::optional<size_t> Knee(const PointSet& front) {
  const PointSet scaled = Scaled(front);
  const size_t deepest = Cheapest(scaled, Sum);
  if (std::ranges::count(front, front[deepest]) == std::ssize(front)) return std::nullopt;
  // A corner gives up one objective for all the others. A knee must lie beyond every corner.
  for (size_t given_up = 0; given_up < scaled.front().size(); ++given_up) {
    if (std::ranges::all_of(scaled, [&](const Point& point) { return point[given_up] == 0; })) {
      continue;
    }
    Point weights(scaled.front().size(), 1);
    weights[given_up] = 0;
    const Point& corner = scaled[LeastRegret(scaled, weights)];
    if (Sum(scaled[deepest]) > Sum(corner) - kSmallestBulge) return std::nullopt;
  }
  return deepest;
}

size_t BestCompromise(const PointSet& front, std::span<const double> weights) {
  return LeastRegret(Scaled(front), weights);
}

size_t BestIn(const PointSet& front, size_t objective) {
  const Extent extent = Extent::Of(front);
  return Cheapest(front, [&](const Point& point) {
    return std::pair(point[objective], Sum(extent.Scale(point)));
  });
}

size_t NearestTo(const PointSet& front, std::span<const std::optional<double>> aspiration) {
  const Extent extent = Extent::Of(front);
  return Cheapest(front, [&](const Point& point) {
    bool falls_short = false;
    double square = 0;
    for (size_t i = 0; i < point.size(); ++i) {
      if (!aspiration[i] || extent.ideal[i] == extent.nadir[i]) continue;
      falls_short |= point[i] > *aspiration[i];
      const double gap = extent.Scale(i, point[i]) - extent.Scale(i, *aspiration[i]);
      square += gap * gap;
    }
    return std::tuple(falls_short, square, Sum(extent.Scale(point)));
  });
}

std::vector<size_t> Neighbours(const PointSet& front, size_t chosen) {
  const PointSet scaled = Scaled(front);
  const Point& centre = scaled[chosen];
  std::vector<size_t> neighbours;
  for (size_t objective = 0; objective < centre.size(); ++objective) {
    const size_t nearest = Cheapest(scaled, [&](const Point& point) {
      return std::pair(point[objective] >= centre[objective], SquaredDistance(point, centre));
    });
    if (scaled[nearest][objective] < centre[objective] &&
        std::ranges::count(neighbours, nearest) == 0) {
      neighbours.push_back(nearest);
    }
  }
  return neighbours;
}

}  // namespace paretod
