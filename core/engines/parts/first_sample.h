#pragma once

#include <cstddef>
#include <span>
#include <string>

#include <absl/status/status.h>

#include "core/base/random.h"
#include "core/engines/engine.h"
#include "core/space/sampling.h"

namespace paretod {

// The points that a population starts from: space-filling, or uniform with `paper = true`.
class FirstSample {
 public:
  FirstSample(const EngineSetup& setup, size_t size)
      : uniform_(setup.parameters.Flag("paper")), sequence_(setup.axes, setup.seed), owed_(size) {}

  // How many points it has yet to give. It gives more on demand, to make up for failures.
  size_t owed() const { return owed_; }

  Point Next(std::span<const Axis> axes, Random& random) {
    Skip();
    return uniform_ ? UniformPoint(axes, random) : sequence_.Next();
  }

  // An injected solution stands in for a point.
  void Skip() { owed_ -= owed_ > 0 ? 1 : 0; }

  void Persist(StateStream& stream) { stream(sequence_, owed_); }

 private:
  bool uniform_;
  SpaceFilling sequence_;
  size_t owed_;
};

// Refuses a parameter that counts more designs than fit in about 80 MB.
absl::Status CheckDesignCount(const EngineSetup& setup, const std::string& parameter);

}  // namespace paretod
