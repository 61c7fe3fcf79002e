#pragma once

// The parameters and results files of Dakota's fork interface.

#include <string>
#include <string_view>

#include "client/worker/simulator/outcome.h"
#include "client/worker/simulator/settings.h"

namespace paretod::worker {

// Variables stand in Dakota's order: reals, integers and bools, lists of whole numbers, choices,
// and lists of other numbers. Functions are the objectives, inequalities, then equalities.
std::string DakotaParameters(const Study& study, CandidateId id, const Design& design,
                             DakotaSettings::Format format);

// Reads either format. Position decides, as in Dakota; `labeled` also demands the right labels.
Outcome ReadDakotaResults(const Study& study, std::string_view text, bool labeled);

}  // namespace paretod::worker
