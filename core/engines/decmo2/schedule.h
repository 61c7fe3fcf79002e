#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/random.h"
#include "core/engines/engine.h"

namespace paretod::decmo2 {

// Where a child comes from: the paper's P, Q and A.
enum Branch : uint8_t { kSpea2, kDifferential, kArchive, kBranchCount };

template <typename T>
using ByBranch = std::array<T, kBranchCount>;

// A subpopulation whose success rate is strictly above both others, or else the archive.
Branch BonusWinner(const ByBranch<double>& rates);

// Deals out each generation's children: 45% to each subpopulation, and the rest as a bonus. Every
// other bonus goes to the archive, and the ones between reward the most successful branch.
class Schedule {
 public:
  Schedule(size_t generation_size, Mode mode);

  size_t subpopulation_size() const { return subpopulation_size_; }
  size_t bonus_size() const { return bonus_size_; }

  // In `async` mode the branches of a generation are interleaved.
  Branch Next(Random& random);

  // A child succeeds by winning a slot of the archive.
  void Record(Branch branch, bool success);

  int64_t generation() const { return generation_; }
  // At the last reward.
  const ByBranch<double>& rates() const { return rates_; }
  const ByBranch<int64_t>& bonuses() const { return bonuses_; }

  void Persist(StateStream& stream) {
    stream(generation_, plan_, children_, successes_, rates_, bonuses_);
  }

 private:
  void PlanGeneration(Random& random);

  size_t subpopulation_size_;
  size_t bonus_size_;
  Mode mode_;

  int64_t generation_ = 0;
  std::vector<Branch> plan_;  // used from the back
  ByBranch<double> children_{};
  ByBranch<double> successes_{};
  ByBranch<double> rates_{};
  ByBranch<int64_t> bonuses_{};
};

}  // namespace paretod::decmo2
