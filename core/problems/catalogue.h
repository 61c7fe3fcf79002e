#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/problems/problem.h"

namespace paretod {

struct ProblemListing {
  std::string name;     // without a size: "dtlz2"
  std::string summary;  // one line
  std::string size;     // what the number after the colon counts: "objectives", "bits" or nothing
  std::vector<std::string> options;  // beside those that all take
  bool needs_constants = false;
};

std::vector<ProblemListing> ListProblems();

// Reads the published constants of "UF11" or "UF12": a row for each variable, holding its lower
// bound, upper bound, stretch factor and row of the matrix.
using ConstantsReader = std::function<absl::StatusOr<NumberTable>(const std::string& problem)>;

// Reads NAME[:SIZE][:OPTION=VALUE]…, in any letter case: "zdt1", "dtlz2:3", "DTLZ2-3obj",
// "trap5:50", "dtlz2:8:variables=30". Every problem takes the options `moved=SEED` and
// `failing=SHARE` (see variants.h). An error suggests a name.
absl::StatusOr<Problem> FindProblem(std::string_view name,
                                    const ConstantsReader& read_constants = nullptr);

}  // namespace paretod
