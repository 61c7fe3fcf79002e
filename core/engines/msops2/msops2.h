#pragma once

#include "core/engines/registry.h"

namespace paretod {

// MSOPS-II: Hughes (2007), "MSOPS-II: A general-purpose Many-Objective optimiser", IEEE CEC. It
// scores each point along many target directions at once, by weighted min-max and by vector-angle
// distance scaling, and keeps those that come nearest to being the best at something. The
// directions are the user's, or are gathered from the points themselves.
//
// Departures from the paper:
// - The step size varies by a draw from [-1, 1]; the printed [0, 1] makes it grow without end. The
//   utopia point, which its equation 6 drops, is restored.
// - The archive is the Pareto set, cut at random to half when it is full, and the scale is its
//   extent.
// - `async` breeds from random members, and ranks after every tenth of a generation.
// - Discrete variables and failures are handled.
// - Unless `paper = true`, half of the children come from SBX and polynomial mutation, which finds
//   more pieces of a broken front than the paper's variation alone. Also, a few far outliers do not
//   stretch the scale, and the first sample is space-filling.
EngineSpec Msops2Spec();

}  // namespace paretod
