#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/random.h"
#include "core/base/state_stream.h"
#include "core/space/axis.h"

namespace paretod {

// A point on the grids, uniform in its coordinates.
Point UniformPoint(std::span<const Axis> axes, Random& random);

// An endless sequence of points on the grids, every prefix of which covers the space more evenly
// than uniform draws do. It is Sobol's sequence under Owen's nested scrambling (Burley 2020), so
// neither the centre nor a bound is favoured.
class SpaceFilling {
 public:
  SpaceFilling(std::vector<Axis> axes, uint64_t seed);

  Point Next();

  // How many points it has given.
  uint64_t count() const { return count_; }

  void Persist(StateStream& stream) { stream(count_); }

 private:
  std::vector<Axis> axes_;
  uint64_t seed_;
  uint64_t count_ = 0;
};

}  // namespace paretod
