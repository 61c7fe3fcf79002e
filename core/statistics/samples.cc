#include "core/statistics/samples.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace paretod {

double Mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double Quantile(Sample sample, double share) {
  std::ranges::sort(sample);
  const double place = share * static_cast<double>(sample.size() - 1);
  const double below = std::floor(place);
  return std::lerp(sample[static_cast<size_t>(below)],
                   sample[static_cast<size_t>(std::ceil(place))], place - below);
}

double Attainment(const Sample& sample, double threshold) {
  const auto reached = std::ranges::count_if(sample, [=](double run) { return run >= threshold; });
  return static_cast<double>(reached) / static_cast<double>(sample.size());
}

}  // namespace paretod
