#pragma once

// Tests of whether samples come from one distribution. Tied values share their mean rank.

#include <optional>
#include <span>
#include <vector>

#include "core/statistics/samples.h"

namespace paretod {

struct MannWhitneyTest {
  // The two-sided p-value to go by.
  double p() const { return p_exact.value_or(p_normal); }

  double u = 0;            // pairs in which the first sample's value is larger; a tie counts half
  double superiority = 0;  // the same as a share of all pairs (Vargha and Delaney's A)
  // By the normal approximation, corrected for ties and for continuity.
  double p_normal = 1;
  double p_less = 1;
  double p_greater = 1;
  std::optional<double> p_exact;  // two-sided; for small samples without ties
};

MannWhitneyTest MannWhitney(const Sample& first, const Sample& second);

struct KruskalWallisTest {
  double h = 0;  // corrected for ties
  double p = 1;  // by the chi-squared approximation
};

KruskalWallisTest KruskalWallis(std::span<const Sample> samples);

// Holm's (1979) correction. Rejecting those that are below a level keeps the chance of any false
// rejection below that level.
std::vector<double> HolmAdjusted(std::span<const double> p_values);

}  // namespace paretod
