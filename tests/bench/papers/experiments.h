#pragma once

#include "lab.h"

namespace paretod::bench {

void ReproduceBorg(Lab& lab);
void ReproduceMsops2(Lab& lab);
void ReproduceDecmo2(Lab& lab);
void ReproduceAge(Lab& lab);
void ReproduceMoGomea(Lab& lab);

// Every engine's `async` beside its `generational`, and the engines beside each other.
void CompareModes(Lab& lab);

}  // namespace paretod::bench
