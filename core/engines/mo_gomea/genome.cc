#include "core/engines/mo_gomea/genome.h"

#include <bit>
#include <utility>

namespace paretod::mo_gomea {

Genome::Genome(std::vector<Axis> axes) : axes_(std::move(axes)) {
  constexpr uint32_t kWordBits = 64;
  uint32_t used = kWordBits;
  for (const Axis& axis : axes_) {
    const auto width = static_cast<uint32_t>(std::bit_width<uint64_t>(axis.levels - 1));
    if (used + width > kWordBits) {
      top_bits_.push_back(0);
      lower_bits_.push_back(0);
      used = 0;
    }
    const uint64_t mask = ((uint64_t{1} << width) - 1) << used;
    fields_.push_back({static_cast<uint32_t>(word_count() - 1), used, mask});
    top_bits_.back() |= std::bit_floor(mask);
    lower_bits_.back() |= mask - std::bit_floor(mask);
    used += width;
  }
}

Genotype Genome::Pack(const Point& point) const {
  Genotype genes(word_count());
  for (size_t i = 0; i < size(); ++i) Set(genes, i, axes_[i].Level(point[i]));
  return genes;
}

Point Genome::Unpack(const Genotype& genes) const {
  Point point(size());
  for (size_t i = 0; i < size(); ++i) point[i] = axes_[i].Coordinate(Get(genes, i));
  return point;
}

Individual Genome::Pack(const Solution& solution) const {
  return {{solution.id, {}, solution.objectives, solution.constraints, solution.violation},
          Pack(solution.point)};
}

Solution Genome::Unpack(const Individual& individual) const {
  Solution solution = static_cast<const Solution&>(individual);
  solution.point = Unpack(individual.genes);
  return solution;
}

size_t Genome::HammingDistance(const Genotype& a, const Genotype& b) const {
  size_t distance = 0;
  for (size_t word = 0; word < word_count(); ++word) {
    const uint64_t different = a[word] ^ b[word];
    // The sum carries into a field's top bit if any of its lower bits differs.
    const uint64_t carried = (different & lower_bits_[word]) + lower_bits_[word];
    distance += std::popcount((carried | different) & top_bits_[word]);
  }
  return distance;
}

}  // namespace paretod::mo_gomea
