#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/base/random.h"
#include "core/base/state_stream.h"
#include "core/engines/mo_gomea/genome.h"

namespace paretod::mo_gomea {

// Nested groups of variables that vary together: every single variable, and every union that
// average-linkage clustering forms from them, except the set of all.
class LinkageTree {
 public:
  // Learning compares at most about this many pairs, which covers 1,448 variables. More are cut
  // into runs of neighbours, with a tree for each.
  static constexpr size_t kMostPairs = size_t{1} << 21;

  LinkageTree() = default;
  LinkageTree(const Genome& genome, std::span<const Genotype* const> sample, Random& random);

  bool empty() const { return groups_.empty(); }
  size_t size() const { return groups_.size(); }
  std::span<const uint32_t> group(size_t index) const {
    return std::span(variables_).subspan(groups_[index].first, groups_[index].second);
  }

  void Persist(StateStream& stream) { stream(variables_, groups_); }

 private:
  void Grow(std::span<const uint32_t> variables, std::vector<float> similarities, Random& random);

  std::vector<uint32_t> variables_;                    // ordered so that each group is a run
  std::vector<std::pair<uint32_t, uint32_t>> groups_;  // start and length
};

}  // namespace paretod::mo_gomea
