#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/archive/dominance.h"
#include "core/base/random.h"
#include "core/engines/mo_gomea/clustering.h"
#include "core/engines/mo_gomea/genome.h"
#include "core/engines/mo_gomea/linkage.h"
#include "core/engines/parts/scaling.h"

namespace paretod::mo_gomea {

// What one generation's chains mix by: a frozen copy of the population, in clusters, with a linkage
// tree for each.
class Model {
 public:
  Model() = default;
  // With `tournaments`, trees are learnt from the winners of binary tournaments, as in the paper.
  Model(std::vector<Individual> members, size_t cluster_count, bool tournaments, Random& random);

  // The cluster in which the population's member at `slot` is to be mixed.
  size_t ClusterOf(size_t slot, const Individual& member) const;

  const Cluster& cluster(size_t index) const { return clusters_[index]; }

  const Genotype& DrawDonor(size_t cluster, Random& random) const {
    return members_[random.Pick(clusters_[cluster].members)].genes;
  }

  // Learnt when first wanted, which spreads the cost over many proposals.
  const LinkageTree& Tree(size_t cluster, const Genome& genome, Random& random);

  void Persist(StateStream& stream) {
    stream(members_, tournaments_, scaling_, clusters_, assigned_, trees_);
  }

 private:
  const Individual& Tournament(const Cluster& cluster, Random& random) const;

  std::vector<Individual> members_;
  bool tournaments_ = false;
  Scaling scaling_;
  std::vector<Cluster> clusters_;
  std::vector<uint32_t> assigned_;
  std::vector<LinkageTree> trees_;
};

// Dominance; or, in a cluster that pursues one objective, the order in that alone. Between
// infeasible individuals only the violation counts.
Dominance CompareIn(const Cluster& cluster, const Individual& a, const Individual& b);

}  // namespace paretod::mo_gomea
