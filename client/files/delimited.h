#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/files/table.h"

namespace paretod {

// Reads CSV and its relatives, finding the separator and the header from the first rows.
absl::StatusOr<Table> ParseDelimited(std::string_view text, const std::string& file,
                                     const TableOptions& options);

}  // namespace paretod
