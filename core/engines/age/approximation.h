#pragma once

#include <cstddef>
#include <cstdint>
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
  double Gap(size_t corner) const { return gaps_[corner]; }
  double SecondGap(size_t corner) const { return second_gaps_[corner]; }

  // For each member, the largest gap that its deletion would leave at a corner it owns: the paper's
  // beta. Minus infinity if it owns none.
  std::vector<double> Losses() const;

  void Persist(StateStream& stream);

 private:
  void Measure(size_t corner);

  Columns corners_;
  Columns members_;
  // By corner. An owner is named by a tag that, unlike its number, outlasts deletions.
  std::vector<double> gaps_;
  std::vector<double> second_gaps_;
  std::vector<uint32_t> owners_;
  std::vector<uint32_t> tags_;  // of the members, then those that are free

  std::vector<double> row_;
  std::vector<double> measured_;
  std::vector<size_t> affected_;
};

}  // namespace paretod::age
