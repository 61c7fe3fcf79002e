#pragma once

#include <cstddef>
#include <vector>

#include "core/engines/parts/columns.h"
#include "core/engines/parts/crowd.h"

namespace paretod::msops2 {

// The target vectors: unit directions from the utopia point, kept as far apart as possible.
class Directions {
 public:
  Directions(size_t objective_count, size_t capacity)
      : capacity_(capacity), crowd_(objective_count) {}

  const Columns& rows() const { return crowd_.points(); }

  // Adds the direction of a positive vector, unless it is there. If that makes too many, the most
  // crowded one goes.
  void Offer(Columns::Row vector);

  void Persist(StateStream& stream) { stream(crowd_); }

 private:
  size_t capacity_;
  Crowd crowd_;  // chords order unit vectors as angles do, and are more accurate
  std::vector<double> unit_;
};

// Euclidean.
double Length(Columns::Row vector);

}  // namespace paretod::msops2
