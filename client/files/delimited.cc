#include "client/files/delimited.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include "client/files/records.h"
#include "client/files/scalars.h"
#include "client/files/text_file.h"
#include "client/files/writing.h"
#include "core/base/text.h"

namespace paretod {
namespace {

constexpr size_t kSampleRows = 60;
constexpr size_t kSampleCells = 100'000;

// What a row looks like under one separator.
struct Shape {
  int line = 0;
  bool comment = false;
  size_t width = 0;
  size_t used = 0;      // up to its last cell that is not empty
  size_t filled = 0;    // cells that are not empty
  size_t numbers = 0;   // of those
  size_t digits = 0;    // in those
  size_t points = 0;    // in those
  size_t words = 0;     // other cells, unless a dash or in brackets
  size_t expected = 0;  // cells that name an expected column
};

// One way to read the file.
struct Layout {
  // The right separator finds the expected names, gives even rows and leaves numbers whole.
  auto Merit() const { return std::tuple(expected, even, digits, separator != ' ', width); }

  char separator = ',';
  int header_line = 0;  // 0 if there is no header
  int first_line = 0;   // of the data
  size_t width = 0;
  size_t expected = 0;
  bool even = false;
  size_t digits = 0;
};

size_t UsedWidth(const CsvRecord& record) {
  size_t used = record.cells.size();
  while (used > 0 && Trimmed(record.cells[used - 1]).empty()) --used;
  return used;
}

bool IsNumber(std::string_view cell) {
  return ParseNumber(cell) || ReadLocalNumber(cell).with_comma || ReadLocalNumber(cell).with_point;
}

// Without its brackets, and empty for the dash that stands for none.
std::string_view BareUnit(std::string_view cell) {
  const bool enclosed = (cell.starts_with('[') && cell.ends_with(']')) ||
                        (cell.starts_with('(') && cell.find(')') == cell.size() - 1);
  if (enclosed) cell = Trimmed(cell.substr(1, cell.size() - 2));
  return cell == "-" || cell == "\u2013" || cell == "\u2014" ? "" : cell;
}

Shape ShapeOf(const CsvRecord& record, const std::set<std::string>& expected) {
  Shape shape{record.line, record.comment, record.cells.size(), UsedWidth(record)};
  for (const std::string& cell : record.cells) {
    if (cell.empty()) continue;
    ++shape.filled;
    if (IsNumber(cell)) {
      ++shape.numbers;
      shape.digits += std::ranges::count_if(cell, absl::ascii_isdigit);
      shape.points += std::ranges::count(cell, '.');
    } else {
      shape.words += BareUnit(Trimmed(cell)) == Trimmed(cell) ? 1 : 0;
      shape.expected += expected.count(Heading(WithoutFormulaGuard(cell)).key);
    }
  }
  return shape;
}

std::vector<Shape> Sample(std::string_view text, char separator,
                          const std::set<std::string>& expected) {
  std::vector<Shape> shapes;
  CsvScanner scanner(text, separator);
  size_t rows = 0;
  size_t cells = 0;
  for (CsvRecord record; rows < kSampleRows && cells < kSampleCells && scanner.Next(record);) {
    shapes.push_back(ShapeOf(record, expected));
    rows += record.comment ? 0 : 1;
    cells += record.cells.size();
  }
  return shapes;
}

size_t UsualWidth(std::span<const Shape> shapes) {
  std::vector<size_t> widths;
  for (const Shape& shape : shapes) {
    if (!shape.comment) widths.push_back(shape.used);
  }
  std::ranges::sort(widths);
  return widths.empty() ? 0 : widths[widths.size() / 2];
}

// Units leave gaps or stand in brackets, which tells them from names under a title.
bool AreNamesAndUnits(const Shape& upper, const Shape& lower, size_t width) {
  return !upper.comment && !lower.comment && upper.numbers + lower.numbers == 0 &&
         upper.used == width && upper.words > lower.words;
}

// The header, or else the first row of data, and which of the two it is.
std::pair<size_t, bool> FindTop(std::span<const Shape> shapes) {
  // A comment counts as the header, as NumPy writes it, only where no real row does as well.
  const auto named = std::ranges::max_element(
      shapes, {}, [](const Shape& shape) { return std::pair(shape.expected, !shape.comment); });
  if (named->expected > 0) return {named - shapes.begin(), true};

  const size_t usual = UsualWidth(shapes);
  const auto data = std::ranges::find_if(shapes, [&](const Shape& shape) {
    return !shape.comment && shape.numbers > 0 &&
           (shape.filled >= usual || 2 * shape.numbers > shape.filled);
  });
  if (data == shapes.end()) {
    const auto full = [&](const Shape& shape) { return !shape.comment && shape.used >= usual; };
    return {std::ranges::find_if(shapes, full) - shapes.begin(), true};
  }
  const size_t first = data - shapes.begin();
  size_t above = first;
  while (above > 0 && shapes[above - 1].comment) --above;
  if (above == 0) above = first;
  if (above == 0) return {first, false};
  const Shape& header = shapes[above - 1];
  if (above > 1 && AreNamesAndUnits(shapes[above - 2], header, usual)) return {above - 2, true};
  const bool fits = header.comment ? header.used == usual : header.used >= usual;
  return header.numbers == 0 && fits ? std::pair(above - 1, true) : std::pair(first, false);
}

Layout TryLayout(std::string_view text, char separator, const std::set<std::string>& expected) {
  const std::vector<Shape> shapes = Sample(text, separator, expected);
  if (UsualWidth(shapes) == 0) return {};
  const auto [top, has_header] = FindTop(shapes);
  const Shape& first = shapes[top];
  Layout layout{.separator = separator,
                .header_line = has_header ? first.line : 0,
                .first_line = first.line + (has_header ? 1 : 0),
                .width = first.used,
                .expected = has_header ? first.expected : 0};
  int balance = 0;
  size_t points = 0;
  for (const Shape& shape : std::span(shapes).subspan(top)) {
    if (shape.comment) continue;
    layout.digits += shape.digits;
    points += shape.points;
    balance += shape.used <= first.used && shape.width >= first.used ? 1 : -1;
  }
  // A name above rows of "0,5" is the header of one column, and not a title above two.
  const bool drops_title = !has_header && top > 0 && !shapes[top - 1].comment;
  layout.even =
      balance >= 0 && !(drops_title && separator == ',' && first.used == 2 && points == 0);
  return layout;
}

Layout FindLayout(std::string_view text, const TableOptions& options) {
  std::set<std::string> expected;
  for (const std::string& name : options.expected_columns) expected.insert(Heading(name).key);
  // Excel's hint is a title like any other, once it has been read.
  const bool hinted = text.size() > 5 && Folded(text.substr(0, 4)) == "sep=" && text[5] == '\n';
  Layout best;
  for (const char separator : hinted ? text.substr(4, 1) : ",;\t| ") {
    const Layout layout = TryLayout(text, separator, expected);
    if (best.width == 0 || layout.Merit() > best.Merit()) best = layout;
  }
  return best;
}

std::string_view CellOf(const CsvRecord& record, size_t column) {
  return column < record.cells.size() ? Trimmed(record.cells[column]) : "";
}

// As against a value, even a missing or mistyped one. "N" and "t" are units rather than bools.
bool MayBeUnit(std::string_view text) {
  if (text.starts_with("1/")) return true;
  return text.find_first_of("0123456789+-.#") != 0 && !IsNumber(text) && !IsMissing(text) &&
         (text.size() == 1 || !ParseBool(text));
}

// Whether the first row gives units: words above columns of numbers only, or dashes for none.
bool StartsWithUnits(std::span<const CsvRecord> rows) {
  const CsvRecord& first = rows.front();
  bool above_numbers = false;
  for (size_t column = 0; column < first.cells.size(); ++column) {
    const std::string_view unit = BareUnit(CellOf(first, column));
    if (!unit.empty() && !MayBeUnit(unit)) return false;
    const auto is_missing = [&](const CsvRecord& row) { return IsMissing(CellOf(row, column)); };
    const auto top = std::ranges::find_if_not(rows.begin() + 1, rows.end(), is_missing);
    if (top == rows.end() || is_missing(first)) continue;
    const bool numeric = IsNumber(CellOf(*top, column));
    if (!numeric && !unit.empty()) return false;
    above_numbers |= numeric;
  }
  return above_numbers;
}

// The cells of the row of units under the header, if there is one.
std::vector<std::string> FindUnits(std::string_view text, const Layout& layout) {
  // In a lone column, nothing tells a unit from a choice such as "none" above "2".
  if (layout.header_line == 0 || layout.width == 1) return {};
  std::vector<CsvRecord> rows;
  CsvScanner scanner(text, layout.separator);
  for (CsvRecord record; rows.size() < kSampleRows && scanner.Next(record);) {
    if (record.line >= layout.first_line && !record.comment) rows.push_back(record);
  }
  return !rows.empty() && StartsWithUnits(rows) ? rows.front().cells : std::vector<std::string>();
}

void AddColumns(const CsvRecord& header, std::span<const std::string> units, Table& table) {
  for (size_t column = 0; column < header.cells.size(); ++column) {
    std::string name(CellOf(header, column));
    const std::string_view unit = column < units.size() ? BareUnit(Trimmed(units[column])) : "";
    if (!name.empty() && !unit.empty() && Heading(name).unit != unit) {
      absl::StrAppend(&name, " [", AsAbsl(unit), "]");
    }
    table.AddColumn(std::move(name));
  }
}

absl::Status TooWide(const std::string& file, const CsvRecord& record, const Layout& layout) {
  return ErrorInFile(
      file, record.line,
      absl::StrCat("the row has ", UsedWidth(record), " cells, but the ",
                   layout.header_line > 0 ? "header" : "first row", " has ", layout.width,
                   layout.separator == ','
                       ? "; write numbers with a decimal point, and put text with commas in quotes"
                       : "; give every column a name"));
}

}  // namespace

absl::StatusOr<Table> ParseDelimited(std::string_view text, const std::string& file,
                                     const TableOptions& options) {
  const Layout layout = FindLayout(text, options);
  if (layout.width == 0) return ErrorInFile(file, 0, "the file has no rows");
  Table table(file);
  while (layout.header_line == 0 && table.column_count() < layout.width) table.AddColumn("");
  const std::vector<std::string> units = FindUnits(text, layout);
  std::vector<std::string> header;
  CsvScanner scanner(text, layout.separator);
  for (CsvRecord record; scanner.Next(record);) {
    if (record.unclosed_quote) {
      return ErrorInFile(file, record.line, "a quote is never closed; is the file cut short?");
    }
    if (record.cells == units) continue;
    for (std::string& cell : record.cells) {
      if (WithoutFormulaGuard(cell).size() < cell.size()) cell.erase(0, 1);
    }
    if (record.line == layout.header_line) {
      header = record.cells;
      AddColumns(record, units, table);
    }
    if (record.line < layout.first_line || record.comment) continue;
    if (UsedWidth(record) > table.column_count()) return TooWide(file, record, layout);
    // Files that were joined end to end repeat their header.
    if (record.cells != header) table.AddRow(record.line, record.cells);
  }
  table.ChooseDecimalMark(options.decimal_mark, layout.separator);
  return table;
}

}  // namespace paretod
