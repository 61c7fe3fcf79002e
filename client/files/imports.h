#pragma once

// Users' files as the rows of an Import.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "client/files/study_file.h"
#include "client/files/table.h"
#include "client/files/writing.h"
#include "core/study/calls.h"

namespace paretod {

struct ImportOptions {
  bool designs_only = false;  // leaves out the results, so that every design is evaluated afresh
  std::optional<char> decimal_mark;
};

// The rows of a file, sorted into those that fit a study and those that do not.
struct ImportFile {
  // "known.csv, row 2 (line 3): message", for an index into `rows`.
  std::string Describe(size_t index, std::string_view message) const;

  Table table;
  std::vector<ImportRow> rows;
  std::vector<size_t> table_rows;          // where each of `rows` came from
  std::vector<std::string> problems;       // one for each row that does not fit
  std::vector<std::string> other_columns;  // kept as extra outputs of the rows with results
};

// An error is about the whole file, such as a missing column.
absl::StatusOr<ImportFile> ReadImportFile(const std::string& path, const Study& study,
                                          const ImportOptions& options = {});
absl::StatusOr<ImportFile> ParseImportFile(std::string_view text, const std::string& file,
                                           const Study& study, const ImportOptions& options = {});

// What the study file's `start` names or lists. It must have one.
absl::StatusOr<ImportFile> ReadStartDesigns(const StudyFile& file);

// A sheet from `pareto ask` comes back from a spreadsheet with fewer digits. Gives a row the exact
// design of the pending candidate that its id names, if the two differ by rounding alone.
void RestoreDigits(std::span<const Candidate> pending, ImportFile& file);

// A number, true or false, or else text, as a value of an extra output.
void WriteExtra(std::string_view text, JsonWriter& json);

}  // namespace paretod
