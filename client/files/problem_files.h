#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/problems/problem.h"

namespace paretod {

// FindProblem, with the constants of UF11 and UF12 read from `constants`, which is their file or
// the folder that holds it, and by default the value of PARETO_CONSTANTS.
absl::StatusOr<Problem> LoadProblem(std::string_view name, const std::string& constants = "");

// The path of the folder's file STEM.csv, in any letter case.
std::optional<std::string> FindDataFile(const std::string& folder, std::string_view stem);

}  // namespace paretod
