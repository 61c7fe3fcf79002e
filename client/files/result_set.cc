#include "client/files/result_set.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include "client/files/scalars.h"
#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/study/limits.h"

namespace paretod {
namespace {

using Type = Variable::Type;

// How one word of a row holds a variable.
struct Coding {
  enum class Kind { kReal, kGrayInteger, kBits };

  size_t places() const { return kind == Kind::kBits ? bits : 1; }

  Kind kind = Kind::kReal;
  double min = 0;
  double max = 0;
  size_t bits = 0;
};

struct Row {
  int line = 0;
  std::vector<std::string> words;
};

struct Contents {
  size_t Count(const std::string& what) const {
    auto entry = header.find("NumberOf" + what);
    if (entry == header.end()) entry = header.find(what);  // before version 5
    const double count = entry == header.end() ? 0 : ParseNumber(entry->second).value_or(0);
    return count >= 0 && count <= limits::kDesignSize ? static_cast<size_t>(count) : 0;
  }
  std::string Definition(const char* what, size_t index) const {
    const auto entry = header.find(absl::StrCat(what, ".", index + 1, ".Definition"));
    return entry == header.end() ? "" : entry->second;
  }

  std::map<std::string, std::string> header;
  std::vector<Row> rows;
  size_t last_entry = 0;  // its first row
};

std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return Trimmed(line);
}

bool IsRow(std::string_view line) {
  return !line.empty() && !line.starts_with('#') && !line.starts_with("//");
}

absl::StatusOr<Contents> ReadContents(std::string_view text, const std::string& file) {
  Contents contents;
  size_t closed = 0;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = TakeLine(text);
    const size_t equals = line.find('=');
    if (IsRow(line)) {
      contents.rows.push_back(
          {number, absl::StrSplit(AsAbsl(line), absl::ByAnyChar(" \t"), absl::SkipEmpty())});
    } else if (line.starts_with('#') && contents.rows.size() > closed) {
      contents.last_entry = std::exchange(closed, contents.rows.size());
    } else if (line.starts_with('#') && equals != std::string_view::npos) {
      contents.header.emplace(Trimmed(line.substr(1, equals - 1)),
                              Trimmed(line.substr(equals + 1)));
    }
  }
  if (closed == 0 && !contents.rows.empty()) {
    return ErrorInFile(file, contents.rows.back().line,
                       "the result set is cut short; if it is whole, end it with a line \"#\"");
  }
  contents.rows.resize(closed);
  return contents;
}

Coding CodingOf(const Variable& variable) {
  if (variable.type == Type::kBool) return {.kind = Coding::Kind::kBits, .bits = variable.size()};
  if (variable.type == Type::kValues) {
    return {.min = variable.values.front(), .max = variable.values.back()};
  }
  Coding coding{.min = variable.min, .max = variable.max};
  if (variable.type == Type::kChoice) coding = {.max = variable.choices.size() - 1.0};
  // Java's integers have 32 bits, and a range of one value would be an empty word.
  const double largest = std::max({-coding.min, coding.max, coding.max - coding.min});
  if (variable.type != Type::kReal && coding.min < coding.max &&
      largest <= std::numeric_limits<int32_t>::max()) {
    coding.kind = Coding::Kind::kGrayInteger;
  }
  return coding;
}

std::vector<Coding> CodingsOf(const Study& study) {
  std::vector<Coding> codings;
  for (const Variable& variable : study.variables) {
    const Coding coding = CodingOf(variable);
    codings.insert(codings.end(), variable.size() / coding.places(), coding);
  }
  return codings;
}

// Reads "BinaryIntegerVariable(1,6)" or "BinaryVariable(40)". All else is taken for a real.
Coding ParseCoding(const std::string& definition) {
  const std::vector<std::string> parts = absl::StrSplit(definition, absl::ByAnyChar("(,)"));
  const auto number = [&](size_t i) {
    const double value = i < parts.size() ? ParseNumber(parts[i]).value_or(0) : 0;
    return std::abs(value) <= 0x1p31 ? value : 0;
  };
  if (parts[0].ends_with("BinaryIntegerVariable")) {
    return {.kind = Coding::Kind::kGrayInteger, .min = number(1), .max = number(2)};
  }
  if (parts[0].ends_with("BinaryVariable") && number(1) >= 1 && number(1) <= limits::kDesignSize) {
    return {.kind = Coding::Kind::kBits, .bits = static_cast<size_t>(number(1))};
  }
  return {};
}

std::vector<Coding> CodingsOf(const Contents& contents) {
  std::vector<Coding> codings;
  size_t places = 0;
  while (codings.size() < contents.Count("Variables") && places <= limits::kDesignSize) {
    codings.push_back(ParseCoding(contents.Definition("Variable", codings.size())));
    places += codings.back().places();
  }
  return codings;
}

size_t PlacesOf(std::span<const Coding> codings) {
  size_t places = 0;
  for (const Coding& coding : codings) places += coding.places();
  return places;
}

size_t GrayBits(const Coding& coding) {
  return std::bit_width(static_cast<uint64_t>(std::max(0.0, coding.max - coding.min)));
}

// Appends a cell for each place. A word that does not fit its coding is passed on as it is.
void Decode(const std::string& word, const Coding& coding, std::vector<std::string>& cells) {
  const bool binary = word.find_first_not_of("01") == std::string::npos;
  if (coding.kind == Coding::Kind::kBits && binary && word.size() == coding.bits) {
    for (const char bit : word) cells.emplace_back(1, bit);
  } else if (coding.kind == Coding::Kind::kGrayInteger && binary &&
             word.size() == GrayBits(coding)) {
    uint64_t offset = 0;  // the word starts with its lowest bit
    for (const char bit : std::string(word.rbegin(), word.rend())) {
      offset = (offset << 1) | ((offset & 1) ^ (bit == '1' ? 1 : 0));
    }
    // Codes past the range wrap round.
    const double value = coding.min + static_cast<double>(offset);
    cells.push_back(FormatNumber(value > coding.max ? value - (coding.max - coding.min) : value));
  } else {
    cells.insert(cells.end(), coding.places(), word);
  }
}

std::vector<std::string> CellsOf(const Row& row, std::span<const Coding> codings) {
  std::vector<std::string> cells;
  for (size_t i = 0; i < row.words.size(); ++i) {
    Decode(row.words[i], i < codings.size() ? codings[i] : Coding(), cells);
  }
  return cells;
}

absl::Status CheckWidth(const Row& row, size_t width, const std::string& file) {
  if (row.words.size() == width) return absl::OkStatus();
  return ErrorInFile(file, row.line,
                     absl::StrCat("the row has ", row.words.size(), " values, not ", width));
}

// The columns that rows of `width` cells stand for.
absl::StatusOr<std::vector<std::string>> NamesFor(const Study& study, size_t width) {
  std::vector<std::string> names = study.DesignNames();
  const size_t design = names.size();
  for (const Objective& objective : study.objectives) names.push_back(objective.name);
  const bool all = width == names.size() + study.constraints.size();
  if (width == names.size()) return names;
  for (const Constraint& constraint : study.constraints) {
    if (all || constraint.reported()) names.push_back(constraint.name);
  }
  if (width == names.size()) return names;
  return absl::InvalidArgumentError(absl::StrCat(
      "the rows hold ", width, " values, but the study has ", design, " variables, ",
      study.objectives.size(), " objectives and ", study.constraints.size(), " constraints"));
}

// Names the choices, and undoes the negation of objectives that the file minimised.
void Translate(const Contents& contents, const Study& study, std::vector<std::string>& cells) {
  auto cell = cells.begin();
  for (const Variable& variable : study.variables) {
    for (size_t i = 0; i < variable.size(); ++i, ++cell) {
      const double index = variable.type == Type::kChoice ? ParseNumber(*cell).value_or(-1) : -1;
      if (index >= 0 && index < static_cast<double>(variable.choices.size())) {
        *cell = variable.choices[static_cast<size_t>(index)];
      }
    }
  }
  for (size_t i = 0; i < study.objectives.size(); ++i, ++cell) {
    const bool maximised =
        contents.Definition("Objective", i).find("Maximize") != std::string::npos;
    const std::optional<double> value = ParseNumber(*cell);
    if (value && maximised != study.objectives[i].maximise) *cell = FormatNumber(-*value);
  }
}

std::string DefinitionOf(const Coding& coding) {
  if (coding.kind == Coding::Kind::kBits) return absl::StrCat("BinaryVariable(", coding.bits, ")");
  return absl::StrCat(coding.kind == Coding::Kind::kReal ? "Real" : "BinaryInteger", "Variable(",
                      FormatNumber(coding.min), ",", FormatNumber(coding.max), ")");
}

std::string DefinitionOf(const Constraint& constraint) {
  const std::string min = FormatNumber(constraint.min.value_or(0));
  const std::string max = FormatNumber(constraint.max.value_or(0));
  if (!constraint.min) return "LessThanOrEqual(" + max + ")";
  if (!constraint.max) return "GreaterThanOrEqual(" + min + ")";
  return min == max ? "Equal(" + min + ")" : absl::StrCat("Between(", min, ",", max, ")");
}

void Encode(std::span<const double> values, const Coding& coding, std::string& text) {
  if (coding.kind == Coding::Kind::kReal) {
    AppendNumber(values[0], text);
  } else if (coding.kind == Coding::Kind::kBits) {
    for (const double value : values) text += value != 0 ? '1' : '0';
  } else {
    const auto offset = static_cast<uint64_t>(values[0] - coding.min);
    const uint64_t gray = offset ^ (offset >> 1);
    for (size_t bit = 0; bit < GrayBits(coding); ++bit) text += (gray >> bit & 1) != 0 ? '1' : '0';
  }
}

}  // namespace

bool IsResultSet(std::string_view text) {
  if (text.starts_with("# Version=") && text.find("NumberOfObjectives") != std::string_view::npos) {
    return true;
  }
  for (bool after_row = false; !text.empty();) {
    const std::string_view line = TakeLine(text);
    if (line == "#" && after_row) return true;
    if (!IsRow(line)) continue;
    if (!ParseNumber(line.substr(0, line.find_first_of(" \t")))) return false;
    after_row = true;
  }
  return false;
}

absl::StatusOr<Table> ParseResultSet(std::string_view text, const std::string& file) {
  PARETOD_ASSIGN_OR_RETURN(const Contents contents, ReadContents(text, file));
  Table table(file);
  if (contents.rows.empty()) return table;
  const std::span<const Row> rows = std::span(contents.rows).subspan(contents.last_entry);
  const size_t width = rows[0].words.size();
  const size_t objectives = contents.Count("Objectives");
  // Rows may leave out the variables, and then the constraints too.
  std::vector<Coding> codings = CodingsOf(contents);
  if (width < codings.size() + objectives || width == objectives + contents.Count("Constraints")) {
    codings.clear();
  }
  for (size_t i = 1; i <= PlacesOf(codings); ++i) table.AddColumn(absl::StrCat("x", i));
  for (size_t i = 0; i < width - codings.size(); ++i) {
    table.AddColumn(objectives == 0  ? ""
                    : i < objectives ? absl::StrCat("f", i + 1)
                                     : absl::StrCat("g", i - objectives + 1));
  }
  for (const Row& row : rows) {
    PARETOD_RETURN_IF_ERROR(CheckWidth(row, width, file));
    table.AddRow(row.line, CellsOf(row, codings));
  }
  return table;
}

absl::StatusOr<Table> ParseResultSet(std::string_view text, const std::string& file,
                                     const Study& study) {
  PARETOD_ASSIGN_OR_RETURN(const Contents contents, ReadContents(text, file));
  const std::vector<Coding> codings =
      contents.Definition("Variable", 0).empty() ? CodingsOf(study) : CodingsOf(contents);
  Table table(file);
  if (contents.rows.empty()) return table;
  const Row& first = contents.rows[0];
  const absl::StatusOr<std::vector<std::string>> names =
      NamesFor(study, CellsOf(first, codings).size());
  if (!names.ok()) return ErrorInFile(file, first.line, std::string(names.status().message()));
  if (PlacesOf(codings) != study.DesignSize()) {
    return ErrorInFile(file, 0,
                       absl::StrCat("the result set has ", PlacesOf(codings),
                                    " variables, but the study has ", study.DesignSize()));
  }
  for (const std::string& name : *names) table.AddColumn(name);
  for (const Row& row : contents.rows) {
    PARETOD_RETURN_IF_ERROR(CheckWidth(row, first.words.size(), file));
    std::vector<std::string> cells = CellsOf(row, codings);
    Translate(contents, study, cells);
    table.AddRow(row.line, cells);
  }
  return table;
}

std::string FormatResultSet(const std::string& name, const Study& study,
                            std::span<const Evaluation> evaluations) {
  const std::vector<Coding> codings = CodingsOf(study);
  std::string text = absl::StrCat("# Version=5\n# Problem=", Printable(name),
                                  "\n# NumberOfVariables=", codings.size(),
                                  "\n# NumberOfObjectives=", study.objectives.size(),
                                  "\n# NumberOfConstraints=", study.constraints.size(), "\n");
  const auto define = [&](const char* what, const auto& items, const auto& definition) {
    for (size_t i = 0; i < items.size(); ++i) {
      absl::StrAppend(&text, "# ", what, ".", i + 1, ".Definition=", definition(items[i]), "\n");
    }
  };
  define("Variable", codings, [](const Coding& coding) { return DefinitionOf(coding); });
  define("Objective", study.objectives,
         [](const Objective& objective) { return objective.maximise ? "Maximize" : "Minimize"; });
  define("Constraint", study.constraints, [](const Constraint& one) { return DefinitionOf(one); });
  if (std::ranges::all_of(evaluations,
                          [](const Evaluation& one) { return one.failure.has_value(); })) {
    text += "//\n";  // an entry needs at least one line
  }
  for (const Evaluation& evaluation : evaluations) {
    if (evaluation.failure) continue;
    std::span<const double> rest = evaluation.design;
    for (const Coding& coding : codings) {
      Encode(rest.first(coding.places()), coding, text);
      rest = rest.subspan(coding.places());
      text += ' ';
    }
    for (const double value : evaluation.outputs.objectives) text += FormatNumber(value) + ' ';
    for (const double value : evaluation.outputs.constraints) text += FormatNumber(value) + ' ';
    text.back() = '\n';
  }
  return text + "#\n";
}

}  // namespace paretod
