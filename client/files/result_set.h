#pragma once

// MOEA Framework's result files, which Borg also writes: entries of rows without names, each closed
// by a line "#". An entry that is not closed was cut short, and is left out.

#include <span>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/files/table.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

bool IsResultSet(std::string_view text);

// The last entry. If the file's header gives the counts, the columns are x1…, f1… and g1….
absl::StatusOr<Table> ParseResultSet(std::string_view text, const std::string& file);

// All entries, matched to the study by position, under its names and in its signs.
absl::StatusOr<Table> ParseResultSet(std::string_view text, const std::string& file,
                                     const Study& study);

// One entry in the format of version 5, without the failed evaluations.
std::string FormatResultSet(const std::string& name, const Study& study,
                            std::span<const Evaluation> evaluations);

}  // namespace paretod
