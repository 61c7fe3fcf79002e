#include "core/archive/extent.h"

#include <algorithm>
#include <limits>

namespace paretod {

double RobustExtent(std::vector<double> values) {
  if (values.empty()) return 0;
  std::ranges::sort(values);
  const size_t trimmed = (values.size() + 6) / 10;
  const double whole = std::min(values.back() - values.front(), std::numeric_limits<double>::max());
  const double inner = values[values.size() - 1 - trimmed] - values[trimmed];
  return inner > 0 ? std::min(whole, 3 * inner) : whole;
}

}  // namespace paretod
