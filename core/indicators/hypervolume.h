#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/indicators/point_set.h"

namespace paretod {

// The volume that the points dominate, up to the reference point. Duplicates, dominated points and
// points beyond the reference add nothing. The time grows exponentially with the objectives.
double ExactHypervolume(const PointSet& points, std::span<const double> reference);

struct Volume {
  double value = 0;
  bool estimated = false;
  double standard_error = 0;  // of an estimate
};

// Effort is counted in steps of about a nanosecond, so that the same input always gives the same
// answer. This much suits a status display.
inline constexpr int64_t kQuickEffort = 30'000'000;

// Exact if that takes no more than `effort`, and otherwise a seeded estimate of similar effort.
// Up to three objectives it is always exact.
Volume BoundedHypervolume(const PointSet& points, std::span<const double> reference,
                          int64_t effort = kQuickEffort);

// A reference point for `front`, which must not be empty. Where `fixed` has a value, that is taken.
// Elsewhere it lies beyond the front's worst value by a tenth of the front's range, or, where there
// is no range, by a tenth of that value's size (by 1, if it is 0). `fixed` may be empty.
std::vector<double> DeriveReferencePoint(const PointSet& front,
                                         std::span<const std::optional<double>> fixed = {});

}  // namespace paretod
