#pragma once

#include <span>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/files/node.h"
#include "client/files/table.h"

namespace paretod {

// A row for each object, with a column for each key that any of them has. Lists of numbers make a
// table with no header.
absl::StatusOr<Table> ParseJsonTable(std::string_view text, const std::string& file);
absl::StatusOr<Table> TableOf(std::span<const Node> rows, const std::string& file);

}  // namespace paretod
