#pragma once

#include <memory>

#include "core/engines/auto/source.h"

namespace paretod::portfolio {

// The best point that the models can find. `commons` must outlive the source.
std::unique_ptr<Source> FarModelSource(Commons& commons);

// The same within a trust region, which grows with success and shrinks with failure.
std::unique_ptr<Source> NearModelSource(Commons& commons);

}  // namespace paretod::portfolio
