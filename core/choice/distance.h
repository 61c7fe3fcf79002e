#pragma once

#include <cstddef>
#include <span>

namespace paretod {

inline double SquaredDistance(std::span<const double> a, std::span<const double> b) {
  double square = 0;
  for (size_t i = 0; i < a.size(); ++i) square += (a[i] - b[i]) * (a[i] - b[i]);
  return square;
}

}  // namespace paretod
