#include "core/engines/parts/scaling.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/archive/extent.h"

namespace paretod {
namespace {

// Finite, and 0 where the values differ by no more than rounding errors.
double Range(std::span<const Solution* const> solutions, size_t objective,
             Scaling::Outliers outliers) {
  if (solutions.empty()) return 0;
  std::vector<double> values;
  values.reserve(solutions.size());
  for (const Solution* solution : solutions) values.push_back(solution->objectives[objective]);
  const auto [low, high] = std::ranges::minmax(values);
  const double range = outliers == Scaling::Outliers::kIgnore
                           ? RobustExtent(std::move(values))
                           : std::min(high - low, std::numeric_limits<double>::max());
  const double noise = 1e-12 * std::min(std::abs(low), std::abs(high));
  return range > std::max(noise, 1e-290) ? range : 0;
}

}  // namespace

void Scaling::FitUnits(std::span<const Solution* const> front,
                       std::span<const Solution* const> others, Outliers outliers) {
  for (size_t j = 0; j < unit.size(); ++j) {
    double range = Range(front, j, outliers);
    if (range == 0) range = Range(others, j, outliers);
    unit[j] = range > 0 ? range : 1;
  }
}

void Scaling::Apply(std::span<const double> objectives, std::vector<double>& scaled) const {
  constexpr double kLimit = 1e100;
  scaled.resize(unit.size());
  for (size_t j = 0; j < unit.size(); ++j) {
    scaled[j] = std::clamp((objectives[j] - origin[j]) / unit[j], -kLimit, kLimit);
  }
}

}  // namespace paretod
