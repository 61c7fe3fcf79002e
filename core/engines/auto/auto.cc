#include "core/engines/auto/auto.h"

#include "core/engines/parts/batched.h"

namespace paretod {

EngineSpec AutoSpec() {
  return {.name = "auto",
          .summary = "the default: needs no tuning",
          .parameters = {BatchParameter(16)},
          .make = [](const EngineSetup& setup) { return MakeEngine("borg", setup); }};
}

}  // namespace paretod
