#include "core/engines/mo_gomea/model.h"

#include <algorithm>
#include <utility>

namespace paretod::mo_gomea {

Model::Model(std::vector<Individual> members, size_t cluster_count, bool tournaments,
             Random& random)
    : members_(std::move(members)),
      tournaments_(tournaments),
      scaling_(members_.front().objectives.size()) {
  std::vector<const Solution*> all;
  all.reserve(members_.size());
  for (const Individual& member : members_) all.push_back(&member);
  scaling_.FitUnits(all, {}, Scaling::Outliers::kCount);

  Columns points(scaling_.unit.size());
  std::vector<double> scaled;
  for (const Individual& member : members_) {
    scaling_.Apply(member.objectives, scaled);
    points.Append(scaled);
  }
  clusters_ = FindClusters(points, std::min(cluster_count, members_.size()), random);
  assigned_ = AssignClusters(points, clusters_, random);
  trees_.resize(clusters_.size());
}

size_t Model::ClusterOf(size_t slot, const Individual& member) const {
  if (slot < members_.size() && members_[slot].objectives == member.objectives) {
    return assigned_[slot];
  }
  std::vector<double> scaled;
  scaling_.Apply(member.objectives, scaled);
  return NearestCluster(clusters_, scaled);
}

const LinkageTree& Model::Tree(size_t cluster, const Genome& genome, Random& random) {
  if (trees_[cluster].empty()) {
    std::vector<const Genotype*> sample;
    for (const uint32_t member : clusters_[cluster].members) {
      sample.push_back(tournaments_ ? &Tournament(clusters_[cluster], random).genes
                                    : &members_[member].genes);
    }
    trees_[cluster] = LinkageTree(genome, sample, random);
  }
  return trees_[cluster];
}

const Individual& Model::Tournament(const Cluster& cluster, Random& random) const {
  const Individual& holder = members_[random.Pick(cluster.members)];
  const Individual& challenger = members_[random.Pick(cluster.members)];
  return CompareIn(cluster, challenger, holder) == Dominance::kDominates ? challenger : holder;
}

Dominance CompareIn(const Cluster& cluster, const Individual& a, const Individual& b) {
  if (!a.feasible() || !b.feasible()) return Compare({&a.violation, 1}, {&b.violation, 1});
  if (!cluster.extreme_in) return Compare(a.objectives, b.objectives);
  return Compare({&a.objectives[*cluster.extreme_in], 1}, {&b.objectives[*cluster.extreme_in], 1});
}

}  // namespace paretod::mo_gomea
