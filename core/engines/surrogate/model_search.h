#pragma once

#include <optional>

#include "core/base/random.h"
#include "core/engines/surrogate/findings.h"
#include "core/engines/surrogate/surrogate.h"

namespace paretod::surrogate {

// Looks for the point of which the models expect the most, by a short evolutionary search that
// also follows their gradients. It stays within `radius` of `start` along every ordered axis. With
// a radius of 1 it sets out from other members of the archive as well.
std::optional<Forecast> SearchModels(const Surrogate& surrogate, const Findings& findings,
                                     const Point& start, double radius, Random& random);

}  // namespace paretod::surrogate
