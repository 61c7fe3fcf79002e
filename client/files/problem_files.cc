#include "client/files/problem_files.h"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include <absl/strings/str_cat.h>

#include "client/files/scalars.h"
#include "client/files/table.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/problems/catalogue.h"

namespace paretod {
namespace {

absl::StatusOr<NumberTable> ReadNumbers(const std::string& path) {
  PARETOD_ASSIGN_OR_RETURN(const Table table, ReadTable(path));
  NumberTable numbers(table.row_count(), NumberList(table.column_count()));
  for (size_t row = 0; row < table.row_count(); ++row) {
    for (size_t column = 0; column < table.column_count(); ++column) {
      PARETOD_ASSIGN_OR_RETURN(numbers[row][column], table.Number(row, column));
      if (!std::isfinite(numbers[row][column])) return table.Error(row, "a number is not finite");
    }
  }
  return numbers;
}

absl::StatusOr<NumberTable> ReadConstants(const std::string& problem, std::string place) {
  if (const char* usual = std::getenv("PARETO_CONSTANTS"); place.empty() && usual != nullptr) {
    place = usual;
  }
  if (place.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "it needs its published matrix; set PARETO_CONSTANTS to the folder that holds ", problem,
        ".csv"));
  }
  std::error_code ignored;
  if (!std::filesystem::is_directory(place, ignored)) return ReadNumbers(place);
  if (const std::optional<std::string> file = FindDataFile(place, problem)) {
    return ReadNumbers(*file);
  }
  return absl::NotFoundError(absl::StrCat("there is no ", problem, ".csv in ", Quoted(place)));
}

}  // namespace

absl::StatusOr<Problem> LoadProblem(std::string_view name, const std::string& constants) {
  return FindProblem(name,
                     [&](const std::string& problem) { return ReadConstants(problem, constants); });
}

std::optional<std::string> FindDataFile(const std::string& folder, std::string_view stem) {
  const std::string wanted = Folded(stem) + ".csv";
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (Folded(entry->path().filename().string()) == wanted) return entry->path().string();
  }
  return std::nullopt;
}

}  // namespace paretod
