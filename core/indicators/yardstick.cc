#include "core/indicators/yardstick.h"

#include <cmath>
#include <utility>

namespace paretod {
namespace {

// Enough to be exact for thousands of points in five objectives.
constexpr int64_t kEffort = 20 * kQuickEffort;

// An objective in which the whole front is equal has no range to scale by, and takes the one that
// DeriveReferencePoint gives it.
Extent ExtentWithRanges(const PointSet& front) {
  Extent extent = Extent::Of(front);
  const std::vector<double> beyond = DeriveReferencePoint(front);
  for (size_t i = 0; i < beyond.size(); ++i) {
    if (extent.nadir[i] == extent.ideal[i]) extent.nadir[i] = beyond[i];
  }
  return extent;
}

}  // namespace

Yardstick::Yardstick(const PointSet& front, double reach,
                     std::span<const std::optional<double>> fixed)
    : extent_(ExtentWithRanges(front)) {
  for (size_t i = 0; i < extent_.ideal.size(); ++i) {
    const std::optional<double> given = i < fixed.size() ? fixed[i] : std::nullopt;
    reference_point_.push_back(
        given.value_or(std::lerp(extent_.ideal[i], extent_.nadir[i], reach)));
    reference_.push_back(given ? extent_.Scale(i, *given) : reach);
  }
  whole_ = BoundedHypervolume(extent_.Scale(front), reference_, kEffort);
}

Volume Yardstick::Ratio(PointSet points) const {
  return Share(BoundedHypervolume(extent_.Scale(std::move(points)), reference_, kEffort));
}

std::vector<Volume> Yardstick::Curve(std::vector<Arrival> arrivals,
                                     std::span<const int64_t> stages) const {
  for (Arrival& arrival : arrivals) {
    arrival.objectives = extent_.Scale(std::move(arrival.objectives));
  }
  std::vector<Volume> curve = HypervolumeCurve(arrivals, stages, reference_, kEffort);
  for (Volume& volume : curve) volume = Share(volume);
  return curve;
}

Volume Yardstick::Share(const Volume& volume) const {
  // A far reference point can make the whole overflow, and a ratio must never be NaN.
  if (whole_.value == 0 || std::isinf(whole_.value)) return {};
  return {.value = volume.value / whole_.value,
          .estimated = volume.estimated || whole_.estimated,
          .standard_error = volume.standard_error / whole_.value};
}

}  // namespace paretod
