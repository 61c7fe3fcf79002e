#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/files/table.h"
#include "core/study/study.h"

namespace paretod {

// What each column of a table means to a study.
struct ImportColumns {
  std::vector<std::optional<size_t>> design;  // a variable with one value needs no column
  std::vector<size_t> outputs;                // as in Study::OutputNames, or none at all
  std::map<std::string, size_t> facts;        // of an exported history, such as "status"
  std::vector<size_t> others;
};

// Matches by name. A missing column, or one in another unit than the study's, is an error.
absl::StatusOr<ImportColumns> MatchColumns(const Table& table, const Study& study,
                                           bool with_outputs);

}  // namespace paretod
