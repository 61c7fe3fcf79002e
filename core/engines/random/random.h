#pragma once

#include "core/engines/registry.h"

namespace paretod {

// The baseline: a space-filling sequence that learns nothing from its results, or uniform draws
// under `paper = true`. Its archive is an epsilon-box archive of what it has seen.
EngineSpec RandomSpec();

}  // namespace paretod
