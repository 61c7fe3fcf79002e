#include "core/space/axis.h"

#include <algorithm>
#include <cmath>

namespace paretod {
namespace {

// Unlike std::clamp, turns NaN into a valid coordinate.
double ClampToUnit(double coordinate) { return coordinate > 0 ? std::min(coordinate, 1.0) : 0; }

}  // namespace

int64_t Axis::Level(double coordinate) const {
  const auto count = static_cast<double>(levels);
  const double unit = ClampToUnit(coordinate);
  const double position = log_origin > 0
                              ? log_origin * std::expm1(unit * std::log1p(count / log_origin))
                              : unit * count;
  return std::min(static_cast<int64_t>(position), levels - 1);
}

double Axis::Coordinate(int64_t level) const {
  const auto count = static_cast<double>(levels);
  const double middle = static_cast<double>(level) + 0.5;
  return log_origin > 0 ? std::log1p(middle / log_origin) / std::log1p(count / log_origin)
                        : middle / count;
}

double Axis::Snap(double coordinate) const {
  return discrete() ? Coordinate(Level(coordinate)) : ClampToUnit(coordinate);
}

void Snap(std::span<const Axis> axes, Point& point) {
  for (size_t i = 0; i < axes.size(); ++i) point[i] = axes[i].Snap(point[i]);
}

}  // namespace paretod
