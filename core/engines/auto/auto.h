#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "core/engines/registry.h"

namespace paretod {

// The default engine: a portfolio in which searches on surrogate models, a line search, plain
// variation and published engines compete for the evaluations, as operators do in Borg. It is our
// own design, which docs/auto.md describes.
EngineSpec AutoSpec();

absl::StatusOr<std::unique_ptr<Engine>> MakeAuto(const EngineSetup& setup, const PointMender& mend);

// The engine with `surrogate = true`: models screen its proposals, as far as that pays.
absl::StatusOr<std::unique_ptr<Engine>> MakeScreened(const EngineSpec& engine,
                                                     const EngineSetup& setup,
                                                     const PointMender& mend);

}  // namespace paretod
