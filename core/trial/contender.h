#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/engines/engine.h"
#include "core/engines/parameters.h"

namespace paretod {

// An engine with its settings.
struct Contender {
  std::string engine = "auto";
  Parameters parameters;
  Mode mode = Mode::kAsync;
};

// Reads ENGINE[:KEY=VALUE]…, where a key is `mode` or one of the engine's parameters:
// "borg", "age:population=50:mode=generational". Slashes part the numbers of a list, and
// semicolons the rows of a table.
absl::StatusOr<Contender> ParseContender(std::string_view text);

// What ParseContender reads, without the settings that are at their defaults.
std::string FormatContender(const Contender& contender);

}  // namespace paretod
