#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/archive/front.h"
#include "core/base/state_stream.h"
#include "core/engines/parts/columns.h"

namespace paretod {

// Members whose objectives are distinct and mutually non-dominated. A member has the field
// `objectives`.
template <typename Member>
class ParetoSet {
 public:
  explicit ParetoSet(size_t objective_count) : front_(objective_count) {}

  const std::vector<Member>& members() const { return members_; }
  size_t size() const { return members_.size(); }
  bool empty() const { return members_.empty(); }

  // Whether a member dominates or equals the point.
  bool Covers(std::span<const double> objectives) const { return front_.Covers(objectives); }

  struct Insertion {
    bool joined = false;
    // The member with equal objectives that kept it out. The caller may change its other fields.
    Member* twin = nullptr;
  };

  // Copies the member in unless it is covered, and drops those that it dominates.
  Insertion Insert(const Member& member) {
    const Front::Insertion insertion = front_.Insert(next_key_, member.objectives);
    if (insertion.twin) return {.twin = &members_[PlaceOf(*insertion.twin)]};
    if (!insertion.joined) return {};
    for (const int64_t key : insertion.evicted) {
      const size_t place = PlaceOf(key);
      RemoveUnordered(members_, place);
      RemoveUnordered(keys_, place);
    }
    members_.push_back(member);
    keys_.push_back(next_key_++);
    return {.joined = true};
  }

  // Leaves the set empty.
  std::vector<Member> TakeMembers() {
    front_.Clear();
    keys_.clear();
    return std::exchange(members_, {});
  }

  // The place of the first member that is best in an objective. There must be one.
  size_t BestIn(size_t objective) const {
    const auto value = [&](const Member& member) { return member.objectives[objective]; };
    return std::ranges::min_element(members_, {}, value) - members_.begin();
  }

  void Persist(StateStream& stream) {
    stream(front_, members_, keys_, next_key_);
    stream.Require(keys_.size() == size() && front_.size() == size());
  }

 private:
  size_t PlaceOf(int64_t key) const { return std::ranges::find(keys_, key) - keys_.begin(); }

  Front front_;
  std::vector<Member> members_;
  std::vector<int64_t> keys_;  // each member's id in `front_`
  int64_t next_key_ = 0;
};

}  // namespace paretod
