#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/random.h"
#include "core/engines/decmo2/member.h"
#include "core/engines/parts/columns.h"

namespace paretod::decmo2 {

// All vectors of non-negative multiples of 1/h that sum to 1, for the smallest h that gives at
// least `count` of them. It takes two objectives or more.
std::vector<std::vector<double>> SimplexLattice(size_t objective_count, size_t count);

// `count` rows of that lattice, the axes among them, with zeros raised to 1e-6.
Columns SpreadWeights(size_t objective_count, size_t count, Random& random);

// The archive: one slot for each weight vector, held by a solution with a low weighted Tchebycheff
// distance from the ideal point.
class Decomposition {
 public:
  explicit Decomposition(Columns weights);

  // Empty until Fill.
  const std::vector<Member>& occupants() const { return occupants_; }

  // Fills the slots in order, whatever the cost, going round again if there are too few founders.
  void Fill(std::span<const Member> founders);

  // Gives the member the one slot where it gains the most, if it gains anywhere, and says which. An
  // occupant with a larger violation goes first.
  std::optional<size_t> Offer(const Member& member);

  // What each objective's distance from the ideal point is divided by.
  void SetUnits(std::span<const double> units);

  // The `count` slots that have gone longest without a new occupant or a Touch, ties at random.
  std::vector<size_t> Stalest(size_t count, Random& random) const;
  void Touch(size_t slot) { stamps_[slot] = clock_; }

  // The half of the other slots whose weights are nearest.
  const std::vector<uint16_t>& Neighbours(size_t slot);

  void Persist(StateStream& stream);

 private:
  // Each chooses a slot by `offered_costs_`.
  std::optional<size_t> LargestGain();
  std::optional<size_t> CheapestOfWorst() const;

  void FindWorstViolation();
  void UpdateIdeal(const Solution& solution);
  // The solution's scaled distance from the ideal point in each objective.
  Columns::Row Offsets(const Solution& solution);
  void Recost();

  Columns weights_;
  std::vector<std::vector<uint16_t>> neighbours_;  // each found when first wanted
  std::vector<double> units_;
  std::vector<double> ideal_;  // of feasible solutions; empty before the first
  std::vector<Member> occupants_;
  double worst_violation_ = 0;
  std::vector<double> costs_;  // of the occupants; empty when out of date
  std::vector<int64_t> stamps_;
  int64_t clock_ = 0;

  std::vector<double> offsets_;
  std::vector<double> offered_costs_;
  std::vector<size_t> slots_;
};

}  // namespace paretod::decmo2
