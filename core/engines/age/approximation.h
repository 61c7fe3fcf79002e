#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/state_stream.h"
#include "core/engines/parts/columns.h"

namespace paretod::age {

// How well a population approximates an archive. The gap from an archive point, a corner, to a
// member is the most by which the member is worse in any objective.
//
// Each corner knows its owner, the member with the smallest gap, and the runner-up, so a change
// typically costs one pass over the corners. Members are numbered from the oldest, who wins ties.
class Approximation {
 public:
  explicit Approximation(size_t objective_count)
      : corners_(objective_count), members_(objective_count) {}

  const Columns& corners() const { return corners_; }
  size_t member_count() const { return members_.size(); }

  void AddCorner(Columns::Row corner);
  // The last corner takes its place.
  void RemoveCorner(size_t index);
  void AddMember(Columns::Row member);
  // The later members move up.
  void RemoveMember(size_t index);

  // The gap to a corner's owner, and to its runner-up. Infinite where there is none.
  double Gap(size_t corner) const { return claims_[corner].owner_gap; }
  double SecondGap(size_t corner) const { return claims_[corner].runner_up_gap; }

  // For each member, the largest gap that its deletion would leave at a corner it owns: the paper's
  // beta. Minus infinity if it owns none.
  std::vector<double> Losses() const;

  void Persist(StateStream& stream);

 private:
  struct Claim {
    void Consider(int32_t member, double gap);
    void Persist(StateStream& stream) { stream(owner_gap, runner_up_gap, owner, runner_up); }

    double owner_gap = std::numeric_limits<double>::infinity();
    double runner_up_gap = std::numeric_limits<double>::infinity();
    int32_t owner = -1;
    int32_t runner_up = -1;
  };

  Claim Measure(Columns::Row corner);

  Columns corners_;
  Columns members_;
  std::vector<Claim> claims_;  // by corner

  std::vector<double> row_;
  std::vector<double> gaps_;
};

}  // namespace paretod::age
