#pragma once

#include <cstddef>
#include <vector>

#include "core/archive/solution.h"
#include "core/base/random.h"
#include "core/base/state_stream.h"

namespace paretod::borg {

// Borg's steady-state population. Every result is compared with every member, so the scores lie in
// blocks that the compiler turns into vector instructions.
class Population {
 public:
  explicit Population(size_t objective_count) : objective_count_(objective_count) {}

  size_t size() const { return points_.size(); }

  void Clear();
  void Append(const Solution& solution);

  // Replaces a random one of the members that `solution` dominates. If there is none, it replaces
  // any, unless a member dominates it. The population must not be empty.
  void Challenge(const Solution& solution, Random& random);

  // The winner among `entrants` random members: a challenger must dominate the holder.
  const Point& Tournament(size_t entrants, Random& random) const;

  void Persist(StateStream& stream);

 private:
  static constexpr size_t kBlock = 8;

  size_t block_size() const { return (objective_count_ + 1) * kBlock; }
  // Of a member's violation. Its objectives follow, kBlock apart.
  size_t Offset(size_t member) const { return member / kBlock * block_size() + member % kBlock; }
  bool Dominates(size_t a, size_t b) const;
  void Store(size_t member, const Solution& solution);

  size_t objective_count_;
  std::vector<Point> points_;
  std::vector<double> scores_;
  std::vector<size_t> beaten_;  // scratch
};

}  // namespace paretod::borg
