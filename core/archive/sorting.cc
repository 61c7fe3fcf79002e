#include "core/archive/sorting.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>

#include "core/archive/dominance.h"

namespace paretod {

// The efficient non-dominated sort with binary search (Zhang, Tian, Cheng and Jin 2015). In
// lexicographic order a solution can only be dominated by one that is already placed.
std::vector<std::vector<size_t>> SortIntoLayers(std::span<const Solution> solutions) {
  std::vector<size_t> order(solutions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](size_t a, size_t b) {
    return std::tie(solutions[a].violation, solutions[a].objectives) <
           std::tie(solutions[b].violation, solutions[b].objectives);
  });

  std::vector<std::vector<size_t>> layers;
  for (const size_t index : order) {
    const auto home = std::ranges::partition_point(layers, [&](const std::vector<size_t>& layer) {
      return std::any_of(layer.rbegin(), layer.rend(), [&](size_t member) {
        return Dominates(solutions[member], solutions[index]);
      });
    });
    (home == layers.end() ? layers.emplace_back() : *home).push_back(index);
  }
  for (std::vector<size_t>& layer : layers) std::ranges::sort(layer);
  return layers;
}

std::vector<double> CrowdingDistances(std::span<const Solution> solutions,
                                      std::span<const size_t> layer) {
  std::vector<double> distances(layer.size(), 0);
  if (layer.empty()) return distances;
  std::vector<size_t> order(layer.size());
  for (size_t j = 0; j < solutions[layer.front()].objectives.size(); ++j) {
    const auto value = [&](size_t place) { return solutions[layer[place]].objectives[j]; };
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, value);
    const double extent = value(order.back()) - value(order.front());
    if (extent == 0 || !std::isfinite(extent)) continue;
    distances[order.front()] = distances[order.back()] = std::numeric_limits<double>::infinity();
    for (size_t i = 1; i + 1 < order.size(); ++i) {
      distances[order[i]] += (value(order[i + 1]) - value(order[i - 1])) / extent;
    }
  }
  return distances;
}

}  // namespace paretod
