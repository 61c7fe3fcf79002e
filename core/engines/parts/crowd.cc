#include "core/engines/parts/crowd.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace paretod {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

using NearestDistances = std::array<double, Crowd::kDeepestComparison>;

// The `depth` smallest in increasing order, padded with infinity.
NearestDistances Nearest(const std::vector<double>& distances, size_t depth) {
  NearestDistances smallest;
  smallest.fill(kInfinity);
  double limit = kInfinity;
  for (const double distance : distances) {
    if (distance >= limit) continue;
    size_t place = depth - 1;
    for (; place > 0 && smallest[place - 1] > distance; --place) {
      smallest[place] = smallest[place - 1];
    }
    smallest[place] = distance;
    limit = smallest[depth - 1];
  }
  return smallest;
}

}  // namespace

double Crowd::NearestDistance(size_t index) const { return std::sqrt(nearest_[index]); }

void Crowd::Add(Columns::Row point, double spacing) {
  const size_t index = size();
  size_t neighbour = index;
  double nearest = kInfinity;
  if (index > 0) {
    points_.SquaredDistances(point, distances_);
    neighbour = IndexOfSmallest(distances_);
    nearest = distances_[neighbour];
    if (nearest < spacing * spacing) return;
  }
  for (size_t other = 0; other < index; ++other) {
    if (distances_[other] < nearest_[other]) {
      nearest_[other] = distances_[other];
      neighbours_[other] = index;
    }
  }
  points_.Append(point);
  serials_.push_back(added_++);
  neighbours_.push_back(neighbour);
  nearest_.push_back(nearest);
}

void Crowd::RemoveMostCrowded() {
  const size_t removed = FindMostCrowded();
  points_.Remove(removed);
  RemoveUnordered(serials_, removed);
  RemoveUnordered(neighbours_, removed);
  RemoveUnordered(nearest_, removed);
  const size_t moved = size();
  for (size_t index = 0; index < moved; ++index) {
    if (neighbours_[index] == removed) {
      MeasureFrom(index);
      neighbours_[index] = IndexOfSmallest(distances_);
      nearest_[index] = distances_[neighbours_[index]];
    } else if (neighbours_[index] == moved) {
      neighbours_[index] = removed;
    }
  }
}

size_t Crowd::FindMostCrowded() {
  const double closest = Smallest(nearest_);
  std::vector<size_t> contenders;
  for (size_t index = 0; index < nearest_.size() && contenders.size() < kMostContenders; ++index) {
    if (nearest_[index] == closest) contenders.push_back(index);
  }
  KeepMostCrowded(2, contenders);
  if (contenders.size() > 1) KeepMostCrowded(kDeepestComparison, contenders);
  return std::ranges::max(contenders, {}, [&](size_t index) { return serials_[index]; });
}

void Crowd::KeepMostCrowded(size_t depth, std::vector<size_t>& contenders) {
  NearestDistances best{};
  size_t kept = 0;
  for (const size_t index : contenders) {
    MeasureFrom(index);
    const NearestDistances own = Nearest(distances_, depth);
    if (kept == 0 || own < best) {
      best = own;
      kept = 0;
    }
    if (own == best) contenders[kept++] = index;
  }
  contenders.resize(kept);
}

void Crowd::MeasureFrom(size_t index) {
  points_.Read(index, row_);
  points_.SquaredDistances(row_, distances_);
  distances_[index] = kInfinity;
}

}  // namespace paretod
