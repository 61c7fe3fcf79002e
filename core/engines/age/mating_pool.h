#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/archive/solution.h"
#include "core/base/random.h"

namespace paretod::age {

// The members that may become parents: each of the i-th non-dominated layer with probability 1 / i.
class MatingPool {
 public:
  MatingPool() = default;
  MatingPool(std::span<const Solution> population, Random& random);

  bool empty() const { return entries_.empty(); }

  // The index in the population of the less violating, or else the less crowded, of two draws.
  size_t Tournament(Random& random) const;

  void Persist(StateStream& stream) { stream(entries_); }

 private:
  struct Entry {
    void Persist(StateStream& stream) { stream(index, violation, crowding_distance); }

    size_t index = 0;
    double violation = 0;
    double crowding_distance = 0;
  };

  std::vector<Entry> entries_;
};

}  // namespace paretod::age
