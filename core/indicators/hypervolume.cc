#include "core/indicators/hypervolume.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/indicators/boxes.h"

namespace paretod {

double ExactHypervolume(const PointSet& points, std::span<const double> reference) {
  return BoundedHypervolume(points, reference, std::numeric_limits<int64_t>::max()).value;
}

Volume BoundedHypervolume(const PointSet& points, std::span<const double> reference,
                          int64_t effort) {
  if (points.empty()) return {};
  Boxes boxes(reference.size());
  for (const std::vector<double>& point : points) boxes.Add(point, reference);
  int64_t left = effort;
  if (const std::optional<double> exact = UnionVolume(boxes, left)) return {.value = *exact};
  const size_t all[] = {boxes.size()};
  return EstimateUnionVolumes(boxes, all, effort).front();
}

std::vector<double> DeriveReferencePoint(const PointSet& front,
                                         std::span<const std::optional<double>> fixed) {
  const auto [ideal, nadir] = Extent::Of(front);
  std::vector<double> reference;
  for (size_t i = 0; i < nadir.size(); ++i) {
    double beyond = nadir[i] + (nadir[i] / 10 - ideal[i] / 10);
    if (beyond == nadir[i]) beyond += std::abs(nadir[i]) / 10;
    if (beyond == nadir[i]) beyond += 1;
    beyond = std::min(beyond, std::numeric_limits<double>::max());
    reference.push_back(i < fixed.size() ? fixed[i].value_or(beyond) : beyond);
  }
  return reference;
}

}  // namespace paretod
