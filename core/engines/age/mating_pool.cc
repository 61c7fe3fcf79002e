#include "core/engines/age/mating_pool.h"

#include "core/archive/sorting.h"

namespace paretod::age {

MatingPool::MatingPool(std::span<const Solution> population, Random& random) {
  size_t depth = 0;
  for (const std::vector<size_t>& layer : SortIntoLayers(population)) {
    ++depth;
    std::vector<size_t> chosen;
    for (const size_t index : layer) {
      if (random.Below(depth) == 0) chosen.push_back(index);
    }
    const std::vector<double> distances = CrowdingDistances(population, chosen);
    for (size_t i = 0; i < chosen.size(); ++i) {
      entries_.push_back({chosen[i], population[chosen[i]].violation, distances[i]});
    }
  }
}

size_t MatingPool::Tournament(Random& random) const {
  const Entry& a = random.Pick(entries_);
  const Entry& b = random.Pick(entries_);
  if (a.violation != b.violation) return a.violation < b.violation ? a.index : b.index;
  return a.crowding_distance >= b.crowding_distance ? a.index : b.index;
}

}  // namespace paretod::age
