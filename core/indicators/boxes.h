#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/indicators/hypervolume.h"

namespace paretod {

// Boxes that all have one corner at the origin, each given by its sides. Seen from the reference
// point, a hypervolume is the volume of such a union.
class Boxes {
 public:
  explicit Boxes(size_t dimensions) : dimensions_(dimensions) {}

  // Adds the box between the two points, unless it is empty.
  void Add(std::span<const double> point, std::span<const double> reference);

  size_t dimensions() const { return dimensions_; }
  size_t size() const { return sides_.size() / dimensions_; }
  std::span<const double> operator[](size_t index) const {
    return {&sides_[index * dimensions_], dimensions_};
  }
  // Of all boxes, one after another.
  const std::vector<double>& sides() const { return sides_; }

 private:
  size_t dimensions_;
  std::vector<double> sides_;
};

double BoxVolume(std::span<const double> sides);

// The volume of the union. Takes what it spends off `effort`, and gives up when none is left. Up to
// three dimensions it spends nothing.
std::optional<double> UnionVolume(const Boxes& boxes, int64_t& effort);

// For each of `counts`, which increase to boxes.size(), an estimate of the volume of the union of
// the first so many boxes.
std::vector<Volume> EstimateUnionVolumes(const Boxes& boxes, std::span<const size_t> counts,
                                         int64_t effort);

}  // namespace paretod
