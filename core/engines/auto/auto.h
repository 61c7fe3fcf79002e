#pragma once

#include "core/engines/registry.h"

namespace paretod {

// The default engine.
EngineSpec AutoSpec();

}  // namespace paretod
