#include "core/engines/mo_gomea/linkage.h"

#include <algorithm>
#include <numeric>

#include "core/engines/mo_gomea/mutual_information.h"

namespace paretod::mo_gomea {
namespace {

// Merges groups by the nearest-neighbour chain (Gronau and Moran 2007), in quadratic time. A group
// is named after its first element, and its elements form a linked list.
class Agglomeration {
 public:
  struct Group {
    uint32_t first = 0;
    uint32_t size = 0;
  };

  Agglomeration(size_t count, std::vector<float> similarities)
      : count_(count),
        similarities_(std::move(similarities)),
        active_(count),
        sizes_(count, 1),
        next_(count) {
    std::iota(active_.begin(), active_.end(), 0);
    last_ = active_;
  }

  bool done() const { return active_.size() == 1; }
  uint32_t root() const { return active_.front(); }
  uint32_t next(uint32_t element) const { return next_[element]; }

  // Follows most-similar links until two groups choose each other.
  Group MergeMostSimilar(Random& random) {
    if (chain_.empty()) chain_.push_back(random.Pick(active_));
    while (true) {
      const uint32_t group = chain_.back();
      const uint32_t nearest = MostSimilarTo(group);
      if (chain_.size() > 1) {
        // A tie goes to the previous group, or the chain might run in a circle.
        const uint32_t previous = chain_[chain_.size() - 2];
        if (Similarity(group, previous) >= Similarity(group, nearest)) {
          chain_.resize(chain_.size() - 2);
          return Merge(previous, group);
        }
      }
      chain_.push_back(nearest);
    }
  }

 private:
  float& Similarity(uint32_t a, uint32_t b) { return similarities_[a * count_ + b]; }

  // Ties favour the smaller group.
  uint32_t MostSimilarTo(uint32_t group) {
    uint32_t best = active_[active_.front() == group ? 1 : 0];
    float highest = Similarity(group, best);
    for (const uint32_t other : active_) {
      const float similarity = Similarity(group, other);
      if (similarity < highest || other == group) continue;
      if (similarity > highest || sizes_[other] < sizes_[best]) {
        best = other;
        highest = similarity;
      }
    }
    return best;
  }

  Group Merge(uint32_t kept, uint32_t absorbed) {
    std::erase(active_, absorbed);
    const auto share =
        static_cast<float>(sizes_[absorbed]) / static_cast<float>(sizes_[kept] + sizes_[absorbed]);
    for (const uint32_t other : active_) {
      const float a = Similarity(kept, other);
      const float b = Similarity(absorbed, other);
      // The chain relies on a mean that rounding never lifts above both parts.
      Similarity(kept, other) = Similarity(other, kept) =
          std::min(a + share * (b - a), std::max(a, b));
    }
    next_[last_[kept]] = absorbed;
    last_[kept] = last_[absorbed];
    sizes_[kept] += sizes_[absorbed];
    return {kept, sizes_[kept]};
  }

  size_t count_;
  std::vector<float> similarities_;
  std::vector<uint32_t> active_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> next_;
  std::vector<uint32_t> last_;
  std::vector<uint32_t> chain_;
};

}  // namespace

LinkageTree::LinkageTree(const Genome& genome, std::span<const Genotype* const> sample,
                         Random& random) {
  const size_t run = kMostPairs / genome.size();
  for (size_t first = 0; first < genome.size(); first += run) {
    std::vector<uint32_t> variables(std::min(run, genome.size() - first));
    std::iota(variables.begin(), variables.end(), first);
    random.Shuffle(variables);
    Grow(variables, MutualInformation(genome, sample, variables), random);
  }
  // Copying every variable would only clone the donor.
  if (groups_.size() > 1 && groups_.back().second == genome.size()) groups_.pop_back();
}

void LinkageTree::Grow(std::span<const uint32_t> variables, std::vector<float> similarities,
                       Random& random) {
  const auto count = static_cast<uint32_t>(variables.size());
  std::vector<Agglomeration::Group> groups;
  groups.reserve(2 * variables.size());
  for (uint32_t element = 0; element < count; ++element) groups.push_back({element, 1});
  Agglomeration agglomeration(count, std::move(similarities));
  while (!agglomeration.done()) groups.push_back(agglomeration.MergeMostSimilar(random));

  std::vector<uint32_t> places(count);
  uint32_t element = agglomeration.root();
  for (uint32_t placed = 0; placed < count; ++placed, element = agglomeration.next(element)) {
    places[element] = static_cast<uint32_t>(variables_.size());
    variables_.push_back(variables[element]);
  }
  for (const auto& [first, size] : groups) groups_.emplace_back(places[first], size);
}

}  // namespace paretod::mo_gomea
