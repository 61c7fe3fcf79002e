#pragma once

#include <cstdint>

#include "tests/bench/bare/bare.h"

namespace paretod::bench {

// The CPU time that pagmo's NSGA-II, with a population of 100 and its default settings, takes for
// each evaluation, less the problem's own. The variables are all continuous, or all bits.
double Nsga2Microseconds(const BareProblem& problem, unsigned seed, int64_t evaluations);

}  // namespace paretod::bench
