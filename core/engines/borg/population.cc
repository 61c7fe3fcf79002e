#include "core/engines/borg/population.h"

#include <algorithm>
#include <array>

namespace paretod::borg {

void Population::Clear() {
  points_.clear();
  scores_.clear();
}

void Population::Append(const Solution& solution) {
  if (size() % kBlock == 0) scores_.resize(scores_.size() + block_size());
  points_.emplace_back();
  Store(size() - 1, solution);
}

void Population::Store(size_t member, const Solution& solution) {
  points_[member] = solution.point;
  double* scores = &scores_[Offset(member)];
  scores[0] = solution.violation;
  for (size_t j = 0; j < objective_count_; ++j) scores[(j + 1) * kBlock] = solution.objectives[j];
}

void Population::Challenge(const Solution& solution, Random& random) {
  beaten_.resize(size());
  size_t beaten = 0;
  bool dominated = false;
  for (size_t first = 0; first < size(); first += kBlock) {
    const double* block = &scores_[Offset(first)];
    // How far each member is ahead of the solution, and behind it, at most.
    std::array<double, kBlock> ahead{};
    std::array<double, kBlock> behind{};
    for (size_t j = 0; j < objective_count_; ++j) {
      const double value = solution.objectives[j];
#pragma GCC unroll 4
      for (size_t i = 0; i < kBlock; ++i) {
        const double gap = block[(j + 1) * kBlock + i] - value;
        ahead[i] = gap < ahead[i] ? gap : ahead[i];
        behind[i] = gap > behind[i] ? gap : behind[i];
      }
    }
    for (size_t i = 0; i < std::min(kBlock, size() - first); ++i) {
      const bool level = block[i] == solution.violation;
      const bool better = level ? ahead[i] < 0 : block[i] < solution.violation;
      const bool worse = level ? behind[i] > 0 : !better;
      dominated |= better > worse;
      beaten_[beaten] = first + i;
      beaten += static_cast<size_t>(worse > better);
    }
  }
  if (beaten > 0) {
    Store(beaten_[random.Below(beaten)], solution);
  } else if (!dominated) {
    Store(random.Below(size()), solution);
  }
}

bool Population::Dominates(size_t a, size_t b) const {
  const double* first = &scores_[Offset(a)];
  const double* second = &scores_[Offset(b)];
  if (first[0] != second[0]) return first[0] < second[0];
  bool better = false;
  bool worse = false;
  for (size_t i = kBlock; i < block_size(); i += kBlock) {
    better |= first[i] < second[i];
    worse |= first[i] > second[i];
  }
  return better > worse;
}

const Point& Population::Tournament(size_t entrants, Random& random) const {
  size_t holder = random.Below(size());
  for (size_t i = 1; i < entrants; ++i) {
    const size_t challenger = random.Below(size());
    if (Dominates(challenger, holder)) holder = challenger;
  }
  return points_[holder];
}

void Population::Persist(StateStream& stream) {
  stream(points_, scores_);
  stream.Require(scores_.size() == (size() + kBlock - 1) / kBlock * block_size());
}

}  // namespace paretod::borg
