#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/random.h"
#include "core/base/state_stream.h"
#include "core/engines/parts/columns.h"

namespace paretod::mo_gomea {

struct Cluster {
  void Persist(StateStream& stream) { stream(mean, members, extreme_in); }

  std::vector<double> mean;
  std::vector<uint32_t> members;
  std::optional<size_t> extreme_in;  // the objective that it alone pursues
};

// Balanced k-leader-means: `count` overlapping clusters of equal size, which together hold each
// point twice on average. The points are scaled objectives, and there are at least `count`.
std::vector<Cluster> FindClusters(const Columns& points, size_t count, Random& random);

size_t NearestCluster(const std::vector<Cluster>& clusters, Columns::Row point);

// For each point a random cluster that holds it, or the nearest if none does.
std::vector<uint32_t> AssignClusters(const Columns& points, const std::vector<Cluster>& clusters,
                                     Random& random);

}  // namespace paretod::mo_gomea
