#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "core/engines/engine.h"
#include "core/engines/mender.h"
#include "core/space/space.h"
#include "core/study/study.h"

namespace paretod {

// The engine that a study names. Where every variable is fixed it gets one axis that means nothing.
absl::StatusOr<std::unique_ptr<Engine>> MakeEngineFor(const Study& study, const Space& space,
                                                      size_t constraint_count,
                                                      const PointMender& mend = nullptr);

// One for each objective, with 0 where the study gives none.
std::vector<double> EpsilonsOf(const Study& study);

}  // namespace paretod
