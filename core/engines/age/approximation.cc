#include "core/engines/age/approximation.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace paretod::age {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

void Approximation::AddCorner(Columns::Row corner) {
  corners_.Append(corner);
  gaps_.emplace_back();
  second_gaps_.emplace_back();
  owners_.emplace_back();
  Measure(corners_.size() - 1);
}

void Approximation::RemoveCorner(size_t index) {
  corners_.Remove(index);
  RemoveUnordered(gaps_, index);
  RemoveUnordered(second_gaps_, index);
  RemoveUnordered(owners_, index);
}

void Approximation::AddMember(Columns::Row member) {
  if (tags_.size() == member_count()) tags_.push_back(static_cast<uint32_t>(tags_.size()));
  const uint32_t tag = tags_[member_count()];
  members_.Append(member);
  corners_.LeadsOver(member, measured_);
  FindAtMost(measured_, second_gaps_, affected_);
  for (const size_t corner : affected_) {
    second_gaps_[corner] = measured_[corner];
    if (measured_[corner] >= gaps_[corner]) continue;
    std::swap(gaps_[corner], second_gaps_[corner]);
    owners_[corner] = tag;
  }
}

void Approximation::RemoveMember(size_t index) {
  members_.Read(index, row_);
  corners_.LeadsOver(row_, measured_);
  FindAtMost(measured_, second_gaps_, affected_);
  members_.RemoveInOrder(index);
  std::rotate(tags_.begin() + index, tags_.begin() + index + 1, tags_.end());
  for (const size_t corner : affected_) Measure(corner);
}

std::vector<double> Approximation::Losses() const {
  if (members_.empty()) return {};
  std::vector<double> by_tag(tags_.size(), -kInfinity);
  for (size_t corner = 0; corner < owners_.size(); ++corner) {
    by_tag[owners_[corner]] = std::max(by_tag[owners_[corner]], second_gaps_[corner]);
  }
  std::vector<double> losses(member_count());
  for (size_t member = 0; member < losses.size(); ++member) losses[member] = by_tag[tags_[member]];
  return losses;
}

void Approximation::Persist(StateStream& stream) {
  stream(corners_, members_, gaps_, second_gaps_, owners_, tags_);
  stream.Require(owners_.size() == corners_.size() && tags_.size() >= member_count());
}

void Approximation::Measure(size_t corner) {
  gaps_[corner] = kInfinity;
  corners_.Read(corner, row_);
  members_.LagsBehind(row_, measured_);
  if (!measured_.empty()) {
    const size_t owner = IndexOfSmallest(measured_);
    owners_[corner] = tags_[owner];
    std::swap(gaps_[corner], measured_[owner]);
  }
  second_gaps_[corner] = Smallest(measured_);
}

}  // namespace paretod::age
