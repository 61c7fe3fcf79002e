#include "core/engines/mo_gomea/clustering.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace paretod::mo_gomea {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

double Distance(Columns::Row a, Columns::Row b) {
  double sum = 0;
  for (size_t j = 0; j < a.size(); ++j) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return std::sqrt(sum);
}

// Moves the mean to that of the members, if there are any, and says how far.
double Recentre(const Columns& points, Cluster& cluster) {
  if (cluster.members.empty()) return 0;
  const std::vector<double> before = cluster.mean;
  for (size_t j = 0; j < points.width(); ++j) {
    double sum = 0;
    for (const uint32_t member : cluster.members) sum += points.column(j)[member];
    cluster.mean[j] = sum / static_cast<double>(cluster.members.size());
  }
  return Distance(before, cluster.mean);
}

// The best point in a random objective, then each time the one farthest from those chosen.
std::vector<Cluster> ChooseLeaders(const Columns& points, size_t count, Random& random) {
  std::vector<Cluster> clusters(count);
  std::vector<double> nearest(points.size(), kInfinity);
  std::vector<double> distances;
  size_t leader = IndexOfSmallest(points.column(random.Below(points.width())));
  for (Cluster& cluster : clusters) {
    points.Read(leader, cluster.mean);
    points.SquaredDistances(cluster.mean, distances);
    for (size_t i = 0; i < nearest.size(); ++i) nearest[i] = std::min(nearest[i], distances[i]);
    leader = std::ranges::max_element(nearest) - nearest.begin();
  }
  return clusters;
}

void Partition(const Columns& points, std::vector<Cluster>& clusters) {
  std::vector<double> nearest(points.size(), kInfinity);
  std::vector<size_t> owners(points.size());
  std::vector<double> distances;
  for (size_t index = 0; index < clusters.size(); ++index) {
    clusters[index].members.clear();
    points.SquaredDistances(clusters[index].mean, distances);
    for (size_t i = 0; i < owners.size(); ++i) {
      if (distances[i] < nearest[i]) {
        nearest[i] = distances[i];
        owners[i] = index;
      }
    }
  }
  for (uint32_t i = 0; i < owners.size(); ++i) clusters[owners[i]].members.push_back(i);
}

void RunKMeans(const Columns& points, std::vector<Cluster>& clusters) {
  constexpr int kMostRounds = 100;
  constexpr double kSettled = 1e-10;
  for (int round = 0; round < kMostRounds; ++round) {
    Partition(points, clusters);
    double moved = 0;
    for (Cluster& cluster : clusters) moved += Recentre(points, cluster);
    if (moved < kSettled) return;
  }
}

// Makes the cluster the `size` points nearest its mean, with ties broken at random.
void Balance(const Columns& points, size_t size, Random& random, Cluster& cluster) {
  std::vector<double> distances;
  points.SquaredDistances(cluster.mean, distances);
  std::vector<uint32_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  random.Shuffle(order);
  std::ranges::stable_sort(order, {}, [&](uint32_t i) { return distances[i]; });
  cluster.members.assign(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(size));
  Recentre(points, cluster);
}

void MarkExtremes(size_t objective_count, Random& random, std::vector<Cluster>& clusters) {
  std::vector<size_t> objectives(objective_count);
  std::iota(objectives.begin(), objectives.end(), 0);
  random.Shuffle(objectives);
  objectives.resize(std::min(objective_count, clusters.size()));
  for (const size_t objective : objectives) {
    std::ranges::min_element(clusters, {}, [&](const Cluster& cluster) {
      return cluster.extreme_in ? kInfinity : cluster.mean[objective];
    })->extreme_in = objective;
  }
}

}  // namespace

std::vector<Cluster> FindClusters(const Columns& points, size_t count, Random& random) {
  std::vector<Cluster> clusters = ChooseLeaders(points, count, random);
  RunKMeans(points, clusters);
  const size_t size = std::min(points.size(), 2 * points.size() / count);
  for (Cluster& cluster : clusters) Balance(points, size, random, cluster);
  if (count > 1) MarkExtremes(points.width(), random, clusters);
  return clusters;
}

size_t NearestCluster(const std::vector<Cluster>& clusters, Columns::Row point) {
  const auto distance = [&](const Cluster& cluster) { return Distance(cluster.mean, point); };
  return std::ranges::min_element(clusters, {}, distance) - clusters.begin();
}

std::vector<uint32_t> AssignClusters(const Columns& points, const std::vector<Cluster>& clusters,
                                     Random& random) {
  std::vector<uint32_t> assigned(points.size());
  std::vector<size_t> holders(points.size());
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    for (const uint32_t member : clusters[index].members) {
      if (random.Below(++holders[member]) == 0) assigned[member] = index;
    }
  }
  std::vector<double> point;
  for (size_t i = 0; i < points.size(); ++i) {
    if (holders[i] > 0) continue;
    points.Read(i, point);
    assigned[i] = static_cast<uint32_t>(NearestCluster(clusters, point));
  }
  return assigned;
}

}  // namespace paretod::mo_gomea
