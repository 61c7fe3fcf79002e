#include "client/files/import_columns.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include "client/files/exports.h"
#include "client/files/scalars.h"
#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/space/space.h"

namespace paretod {
namespace {

// A name of the study that wants a column.
struct Wanted {
  enum class Role { kVariable, kFixedVariable, kOutput, kExpression };

  std::string name;
  std::string unit;
  Role role;
  std::optional<size_t> column;
};

using Role = Wanted::Role;

std::vector<Wanted> ListWanted(const Study& study) {
  std::vector<Wanted> wanted;
  for (const Variable& variable : study.variables) {
    const Role role = Domain(variable).fixed() ? Role::kFixedVariable : Role::kVariable;
    for (size_t i = 0; i < variable.size(); ++i) {
      wanted.push_back({variable.ElementName(i), variable.unit, role});
    }
  }
  for (const Objective& objective : study.objectives) {
    wanted.push_back({objective.name, objective.unit, Role::kOutput});
  }
  for (const Constraint& constraint : study.constraints) {
    wanted.push_back({constraint.name, constraint.unit,
                      constraint.reported() ? Role::kOutput : Role::kExpression});
  }
  return wanted;
}

// Letter case counts only where it tells milli from mega, as in "mPa" and "MPa".
bool IsSameUnit(const std::string& unit, const std::string& wanted, const std::string& heading) {
  if (Folded(unit) != Folded(wanted)) return false;
  const bool other_prefix = unit.size() > 1 && absl::ascii_tolower(unit[0]) == 'm' &&
                            unit[0] != wanted[0] && !absl::ascii_islower(unit[1]) &&
                            unit.substr(1) == wanted.substr(1);
  return !other_prefix || heading == absl::AsciiStrToUpper(heading);
}

absl::Status CheckUnit(const Table& table, const Wanted& wanted) {
  const std::string& heading = table.header()[*wanted.column];
  const std::string unit = Heading(heading).unit;
  if (unit.empty() || wanted.unit.empty() || heading == wanted.name ||
      IsSameUnit(unit, wanted.unit, heading)) {
    return absl::OkStatus();
  }
  return ErrorInFile(table.file(), 0,
                     absl::StrCat("the column ", Quoted(heading), " is not in the study's unit, ",
                                  Quoted(wanted.unit), "; convert it, or mend its heading"));
}

// Returns which columns were claimed. Exact names claim theirs first, so that "D" never takes the
// column of "d".
absl::StatusOr<std::vector<bool>> Claim(const Table& table, std::vector<Wanted>& wanted) {
  std::vector<bool> claimed(table.column_count());
  for (const bool exact : {true, false}) {
    for (Wanted& one : wanted) {
      if (one.column) continue;
      PARETOD_ASSIGN_OR_RETURN(const std::optional<size_t> column, table.FindColumn(one.name));
      if (!column || claimed[*column] || (exact && table.header()[*column] != one.name)) continue;
      one.column = column;
      claimed[*column] = true;
      PARETOD_RETURN_IF_ERROR(CheckUnit(table, one));
    }
  }
  return claimed;
}

void SortUnclaimed(const Table& table, const std::vector<bool>& claimed, ImportColumns& columns) {
  for (size_t column = 0; column < table.column_count(); ++column) {
    std::string key = Heading(table.header()[column]).key;
    if (claimed[column] || key.empty()) continue;
    if (key.starts_with(kFactPrefix)) key.erase(0, std::string_view(kFactPrefix).size());
    if (key == "id" || key == "extras" || std::ranges::count(FactNames(), key) > 0) {
      columns.facts[key] = column;
    } else {
      columns.others.push_back(column);
    }
  }
}

absl::Status Missing(const Table& table, const ImportColumns& columns, const Wanted& wanted) {
  std::vector<std::string> spare;
  spare.reserve(columns.others.size());
  for (const size_t column : columns.others) spare.push_back(table.header()[column]);
  const bool is_output = wanted.role == Role::kOutput;
  std::string message = absl::StrCat("there is no column for the ",
                                     is_output ? "output " : "variable ", Quoted(wanted.name));
  absl::StrAppend(&message, "; add one");
  if (!spare.empty()) {
    absl::StrAppend(&message, ", or rename one (", SuggestName(wanted.name, spare), ")");
  }
  if (is_output) absl::StrAppend(&message, ", or evaluate the designs afresh with --designs-only");
  return ErrorInFile(table.file(), 0, message);
}

}  // namespace

absl::StatusOr<ImportColumns> MatchColumns(const Table& table, const Study& study,
                                           bool with_outputs) {
  std::vector<Wanted> wanted = ListWanted(study);
  if (!table.has_header()) {
    return ErrorInFile(table.file(), 0,
                       absl::StrCat("there is no header; add a first line that names the columns, "
                                    "such as ",
                                    Quoted(wanted[0].name)));
  }
  PARETOD_ASSIGN_OR_RETURN(const std::vector<bool> claimed, Claim(table, wanted));
  ImportColumns columns;
  SortUnclaimed(table, claimed, columns);
  with_outputs &= std::ranges::any_of(
      wanted, [](const Wanted& one) { return one.role == Role::kOutput && one.column; });
  for (const Wanted& one : wanted) {
    const bool is_output = one.role == Role::kOutput && with_outputs;
    if (!one.column && (is_output || one.role == Role::kVariable)) {
      return Missing(table, columns, one);
    }
    if (is_output) columns.outputs.push_back(*one.column);
    if (one.role == Role::kVariable || one.role == Role::kFixedVariable) {
      columns.design.push_back(one.column);
    }
  }
  return columns;
}

}  // namespace paretod
