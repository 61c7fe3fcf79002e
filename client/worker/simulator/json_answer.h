#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/files/node.h"

namespace paretod::worker {

// JSON as solvers print it: among chatter, and with numbers such as nan, .5 and 1.5D+03.
struct JsonScan {
  // The last object that has members, as proper JSON. A number that is not finite is a string.
  std::optional<std::string> object;
  // The text from the first thing after it that began like an object, and was none.
  std::string_view broken;
};
JsonScan FindLastJsonObject(std::string_view text);

// A whole text, read with the same lenience.
absl::StatusOr<Node> ParseSolverJson(std::string_view text, const std::string& name);

// A number, or a string that spells one.
std::optional<double> NumberOf(const Node& node);

}  // namespace paretod::worker
