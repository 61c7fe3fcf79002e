#pragma once

// Files of points in objective space.

#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/files/table.h"
#include "core/indicators/point_set.h"
#include "core/study/study.h"

namespace paretod {

// The columns of these names. An error names one that is missing.
absl::StatusOr<std::vector<size_t>> FindColumns(const Table& table,
                                                std::span<const std::string> names);

// The columns f1, f2… if there are any, and otherwise all of numbers but "id".
absl::StatusOr<std::vector<size_t>> GuessObjectiveColumns(const Table& table);

// The objectives' columns by name, or else GuessObjectiveColumns if that finds as many.
absl::StatusOr<std::vector<size_t>> MatchObjectiveColumns(const Table& table,
                                                          std::span<const std::string> names);

// One row's finite numbers in those columns.
absl::StatusOr<std::vector<double>> ReadRow(const Table& table, size_t row,
                                            std::span<const size_t> columns);

// A point for each row, but for those whose status is "failed" or "infeasible".
absl::StatusOr<PointSet> ReadPoints(const Table& table, std::span<const size_t> columns);

// A reference front in the study's own signs, minimised. It is never empty.
absl::StatusOr<PointSet> ReadFront(const std::string& path, const Study& study);

}  // namespace paretod
