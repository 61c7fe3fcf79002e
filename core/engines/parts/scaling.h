#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/solution.h"
#include "core/base/state_stream.h"

namespace paretod {

// Frees objectives of their units: (value - origin) / unit.
struct Scaling {
  enum class Outliers { kCount, kIgnore };

  // Changes nothing.
  explicit Scaling(size_t objective_count = 0)
      : origin(objective_count, 0), unit(objective_count, 1) {}

  // Makes each unit the range of `front`. Where that has none, as when it is one point, the unit is
  // the range of `others`, or else 1. Neither may hold a failure.
  void FitUnits(std::span<const Solution* const> front, std::span<const Solution* const> others,
                Outliers outliers);

  // Results are cut off at ±1e100, so that a penalty such as 1e308 cannot overflow their squares.
  void Apply(std::span<const double> objectives, std::vector<double>& scaled) const;

  void Persist(StateStream& stream) { stream(origin, unit); }

  std::vector<double> origin;
  std::vector<double> unit;  // positive
};

}  // namespace paretod
