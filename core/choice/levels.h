#pragma once

// Objectives, and values for them, as a user names them.

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/study/study.h"

namespace paretod {

// Its index. An error suggests a name.
absl::StatusOr<size_t> FindObjective(const Study& study, const std::string& name);

// A value or none for each objective.
using Levels = std::vector<std::optional<double>>;

// Reads NAME=VALUE for any of the objectives, or else a bare number for each in turn.
absl::StatusOr<Levels> ParseLevels(const Study& study, std::span<const std::string> words);

}  // namespace paretod
