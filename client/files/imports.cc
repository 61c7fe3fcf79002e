#include "client/files/imports.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <absl/strings/str_cat.h>

#include "client/files/exports.h"
#include "client/files/import_columns.h"
#include "client/files/json_table.h"
#include "client/files/records.h"
#include "client/files/result_set.h"
#include "client/files/scalars.h"
#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/space/space.h"

namespace paretod {
namespace {

// Of a number that was cut to six digits.
constexpr double kRoundingError = 5e-6;

absl::StatusOr<double> ReadChoice(const std::vector<std::string>& choices, std::string_view text) {
  const auto exact = std::ranges::find(choices, text);
  if (exact != choices.end()) return exact - choices.begin();
  if (text.empty()) return absl::InvalidArgumentError("the cell is empty");
  // A spreadsheet also turns the choice "1.50" into 1.5.
  const std::optional<double> number = ParseNumber(text);
  const auto alike = [&](const std::string& choice) {
    return Folded(Trimmed(choice)) == Folded(Trimmed(text)) ||
           (number && ParseNumber(choice) == number);
  };
  if (std::ranges::count_if(choices, alike) == 1) {
    return std::ranges::find_if(choices, alike) - choices.begin();
  }
  return absl::InvalidArgumentError(
      absl::StrCat(Quoted(text), " is not one of its choices; ", SuggestName(text, choices)));
}

Failure::Kind KindNamed(std::string_view name) {
  using enum Failure::Kind;
  for (const Failure::Kind kind : {kTimeout, kBadOutput, kTransient, kExpired, kCancelled}) {
    if (name == NameOf(kind)) return kind;
  }
  return kError;
}

class RowReader {
 public:
  RowReader(const Table& table, const Study& study, const ImportColumns& columns)
      : table_(table), study_(study), columns_(columns), space_(study.variables) {}

  absl::StatusOr<Design> ReadDesign(size_t row) const {
    Design design;
    for (const Domain& domain : space_.domains()) {
      for (size_t i = 0; i < domain.variable().size(); ++i) {
        const std::optional<size_t> column = columns_.design[design.size()];
        PARETOD_ASSIGN_OR_RETURN(design.emplace_back(),
                                 column ? ReadValue(domain, i, row, *column) : domain.ValueAt(0));
      }
    }
    return design;
  }

  // Leaves a row with no result as it is.
  absl::Status ReadResult(size_t row, ImportRow& imported) const {
    const auto is_empty = [&](size_t column) { return IsMissing(table_.Cell(row, column)); };
    if (Folded(Fact(row, "status")) == NameOf(Evaluation::Status::kFailed)) {
      const std::string reason = Fact(row, "reason");
      imported.failure = {KindNamed(Fact(row, "failure")),
                          reason.empty() ? "imported as failed" : reason, Fact(row, "detail")};
    } else if (std::ranges::all_of(columns_.outputs, is_empty)) {
      return absl::OkStatus();
    } else {
      PARETOD_ASSIGN_OR_RETURN(imported.outputs, ReadOutputs(row));
    }
    imported.extras_json = ReadExtras(row);
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<double> ReadValue(const Domain& domain, size_t element, size_t row,
                                   size_t column) const {
    const Variable& variable = domain.variable();
    const std::string_view cell = table_.Cell(row, column);
    absl::StatusOr<double> value;
    if (variable.type == Variable::Type::kChoice) {
      value = ReadChoice(variable.choices, cell);
    } else if (variable.type == Variable::Type::kBool) {
      if (const std::optional<bool> flag = ParseBool(cell)) return *flag ? 1 : 0;
      value = absl::InvalidArgumentError(Quoted(cell) + " is neither true nor false");
    } else {
      PARETOD_ASSIGN_OR_RETURN(const double number, table_.Number(row, column));
      value = domain.Accept(number);
    }
    if (value.ok()) return value;
    return table_.Error(
        row, absl::StrCat(variable.ElementName(element), ": ", value.status().message()));
  }

  absl::StatusOr<Outputs> ReadOutputs(size_t row) const {
    Outputs outputs;
    for (const size_t column : columns_.outputs) {
      const bool is_objective = outputs.objectives.size() < study_.objectives.size();
      std::vector<double>& values = is_objective ? outputs.objectives : outputs.constraints;
      PARETOD_ASSIGN_OR_RETURN(values.emplace_back(), table_.Number(row, column));
    }
    return outputs;
  }

  std::string Fact(size_t row, const std::string& name) const {
    const auto fact = columns_.facts.find(name);
    if (fact == columns_.facts.end()) return "";
    return std::string(table_.Cell(row, fact->second));
  }

  std::string ReadExtras(size_t row) const {
    JsonWriter json;
    json.BeginObject();
    std::set<std::string> keys;
    if (const std::string given = Fact(row, "extras"); given.starts_with('{')) {
      const Node extras = ParseJson(given, "").value_or(Node());
      for (const Node& extra : extras.children) {
        keys.insert(extra.key);
        json.Key(extra.key).Raw(ToJson(extra));
      }
    }
    for (const size_t column : columns_.others) {
      std::string key = table_.header()[column];
      if (key.starts_with(kExtraPrefix)) key.erase(0, std::string_view(kExtraPrefix).size());
      const std::string_view cell = table_.Cell(row, column);
      if (cell.empty() || !keys.insert(key).second) continue;
      const absl::StatusOr<double> number = table_.Number(row, column);
      const bool local = number.ok() && cell.find_first_of(",.") != std::string_view::npos;
      WriteExtra(local ? FormatNumber(*number) : std::string(cell), json.Key(key));
    }
    return keys.empty() ? "" : json.End().text();
  }

  const Table& table_;
  const Study& study_;
  const ImportColumns& columns_;
  Space space_;
};

absl::StatusOr<ImportFile> ReadRows(Table table, const Study& study, bool with_results) {
  ImportFile file{.table = std::move(table)};
  if (file.table.row_count() == 0 && !file.table.has_header()) return file;
  PARETOD_ASSIGN_OR_RETURN(const ImportColumns columns,
                           MatchColumns(file.table, study, with_results));
  for (const size_t column : columns.others) {
    file.other_columns.push_back(file.table.header()[column]);
  }
  const RowReader reader(file.table, study, columns);
  for (size_t row = 0; row < file.table.row_count(); ++row) {
    absl::StatusOr<Design> design = reader.ReadDesign(row);
    ImportRow imported;
    absl::Status status = design.status();
    if (status.ok() && with_results) status = reader.ReadResult(row, imported);
    if (!status.ok()) {
      file.problems.emplace_back(status.message());
      continue;
    }
    imported.design = *std::move(design);
    file.rows.push_back(std::move(imported));
    file.table_rows.push_back(row);
  }
  return file;
}

std::vector<std::string> ColumnNames(const Study& study) {
  std::vector<std::string> names = study.DesignNames();
  for (const Objective& objective : study.objectives) names.push_back(objective.name);
  for (const Constraint& constraint : study.constraints) names.push_back(constraint.name);
  return names;
}

}  // namespace

std::string ImportFile::Describe(size_t index, std::string_view message) const {
  return std::string(table.Error(table_rows.at(index), message).message());
}

absl::StatusOr<ImportFile> ParseImportFile(std::string_view text, const std::string& file,
                                           const Study& study, const ImportOptions& options) {
  PARETOD_ASSIGN_OR_RETURN(
      Table table, IsResultSet(text)
                       ? ParseResultSet(text, file, study)
                       : ParseTable(text, file, {ColumnNames(study), options.decimal_mark}));
  return ReadRows(std::move(table), study, !options.designs_only);
}

absl::StatusOr<ImportFile> ReadImportFile(const std::string& path, const Study& study,
                                          const ImportOptions& options) {
  PARETOD_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
  return ParseImportFile(text, path, study, options);
}

absl::StatusOr<ImportFile> ReadStartDesigns(const StudyFile& file) {
  const Node& start = *file.start;
  if (start.is(Node::Kind::kString)) {
    const std::filesystem::path path = std::filesystem::path(start.file).parent_path() / start.text;
    absl::StatusOr<ImportFile> designs = ReadImportFile(path, file.study);
    if (!designs.ok()) return start.Error(std::string(designs.status().message()));
    return designs;
  }
  std::vector<std::string> keys = ColumnNames(file.study);
  for (const Variable& variable : file.study.variables) {
    if (variable.count) keys.push_back(variable.name);
  }
  for (const Node& design : start.children) {
    if (design.Find("variables") == nullptr) PARETOD_RETURN_IF_ERROR(design.CheckKeys(keys));
  }
  PARETOD_ASSIGN_OR_RETURN(Table table, TableOf(start.children, start.file));
  return ReadRows(std::move(table), file.study, /*with_results=*/true);
}

void RestoreDigits(std::span<const Candidate> pending, ImportFile& file) {
  const std::optional<size_t> id_column = file.table.FindColumn("id").value_or(std::nullopt);
  if (!id_column) return;
  std::map<std::string, const Design*, std::less<>> designs;
  for (const Candidate& candidate : pending)
    designs[absl::StrCat(candidate.id)] = &candidate.design;
  const auto is_rounding = [](double exact, double read) {
    const bool whole = exact == std::trunc(exact);
    return whole ? read == exact : std::abs(read - exact) <= kRoundingError * std::abs(exact);
  };
  for (size_t i = 0; i < file.rows.size(); ++i) {
    const auto named = designs.find(file.table.Cell(file.table_rows[i], *id_column));
    Design& design = file.rows[i].design;
    if (named != designs.end() && std::ranges::equal(*named->second, design, is_rounding)) {
      design = *named->second;
    }
  }
}

void WriteExtra(std::string_view text, JsonWriter& json) {
  // JSON's own rules keep a part number such as 007 as text.
  const bool may_be_json = !text.empty() && text.find_first_of("-0123456789[{tf") == 0;
  const Node value = may_be_json ? ParseJson(text, "").value_or(Node()) : Node();
  value.is(Node::Kind::kNull) ? json.Value(std::string(text)) : json.Raw(ToJson(value));
}

}  // namespace paretod
