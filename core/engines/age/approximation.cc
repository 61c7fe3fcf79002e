#include "core/engines/age/approximation.h"

#include <algorithm>
#include <utility>

namespace paretod::age {

void Approximation::Claim::Consider(int32_t member, double gap) {
  if (gap >= runner_up_gap) return;
  runner_up = member;
  runner_up_gap = gap;
  if (gap >= owner_gap) return;
  std::swap(owner, runner_up);
  std::swap(owner_gap, runner_up_gap);
}

Approximation::Claim Approximation::Measure(Columns::Row corner) {
  Claim claim;
  members_.LagsBehind(corner, gaps_);
  for (int32_t member = 0; member < std::ssize(gaps_); ++member) {
    claim.Consider(member, gaps_[member]);
  }
  return claim;
}

void Approximation::AddCorner(Columns::Row corner) {
  claims_.push_back(Measure(corner));
  corners_.Append(corner);
}

void Approximation::RemoveCorner(size_t index) {
  corners_.Remove(index);
  RemoveUnordered(claims_, index);
}

void Approximation::AddMember(Columns::Row member) {
  const auto newest = static_cast<int32_t>(members_.size());
  corners_.LeadsOver(member, gaps_);
  for (size_t i = 0; i < claims_.size(); ++i) claims_[i].Consider(newest, gaps_[i]);
  members_.Append(member);
}

void Approximation::RemoveMember(size_t index) {
  members_.RemoveInOrder(index);
  const auto removed = static_cast<int32_t>(index);
  for (size_t i = 0; i < claims_.size(); ++i) {
    Claim& claim = claims_[i];
    if (claim.owner == removed || claim.runner_up == removed) {
      corners_.Read(i, row_);
      claim = Measure(row_);
    } else {
      claim.owner -= static_cast<int32_t>(claim.owner > removed);
      claim.runner_up -= static_cast<int32_t>(claim.runner_up > removed);
    }
  }
}

std::vector<double> Approximation::Losses() const {
  std::vector<double> losses(member_count(), -std::numeric_limits<double>::infinity());
  if (losses.empty()) return losses;
  for (const Claim& claim : claims_) {
    losses[claim.owner] = std::max(losses[claim.owner], claim.runner_up_gap);
  }
  return losses;
}

void Approximation::Persist(StateStream& stream) {
  stream(corners_, members_, claims_);
  stream.Require(claims_.size() == corners_.size());
}

}  // namespace paretod::age
