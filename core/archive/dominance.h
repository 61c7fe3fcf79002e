#pragma once

#include <cstddef>
#include <span>

#include "core/archive/solution.h"

namespace paretod {

// How a first point stands to a second, with every objective minimised.
enum class Dominance { kEqual = 0, kDominates = 1, kDominated = 2, kIncomparable = 3 };

inline Dominance Compare(std::span<const double> a, std::span<const double> b) {
  // No early exit: with few objectives a mispredicted branch costs more than the rest of the loop.
  bool better = false;
  bool worse = false;
  for (size_t i = 0; i < a.size(); ++i) {
    better |= a[i] < b[i];
    worse |= a[i] > b[i];
  }
  return static_cast<Dominance>(static_cast<int>(better) + 2 * static_cast<int>(worse));
}

// The smaller violation dominates; at equal violation the objectives decide.
inline Dominance Compare(const Solution& a, const Solution& b) {
  if (a.violation == b.violation) return Compare(a.objectives, b.objectives);
  return a.violation < b.violation ? Dominance::kDominates : Dominance::kDominated;
}

inline bool Dominates(std::span<const double> a, std::span<const double> b) {
  return Compare(a, b) == Dominance::kDominates;
}

inline bool Dominates(const Solution& a, const Solution& b) {
  return Compare(a, b) == Dominance::kDominates;
}

// Whether `a` dominates or equals `b`.
inline bool Covers(std::span<const double> a, std::span<const double> b) {
  bool worse = false;
  for (size_t i = 0; i < a.size(); ++i) worse |= a[i] > b[i];
  return !worse;
}

}  // namespace paretod
