#pragma once

// Data goes to standard output, and messages to standard error.

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/cli/syntax.h"
#include "client/files/writing.h"

namespace paretod::cli {

enum class Format { kTable, kCsv, kJson };

// --format table|csv|json
Option& DeclareFormat(Syntax& syntax, Format& format);

struct Listing {
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
};

// A table has aligned columns and six significant digits. CSV and JSON, an array of objects keyed
// by column, have exact numbers.
void Print(const Listing& listing, Format format);

// Named values: a line for each, a header and one row, or one object.
using Record = std::vector<std::pair<std::string, Cell>>;
void PrintRecord(const Record& record, Format format);

// A cell as a table shows it.
std::string Display(const Cell& cell);

// Writes to standard output as it is. If that fails, so does the command, once it has returned.
void Write(std::string_view text);

// Writes a line to standard error. Control codes other than line ends become escapes.
void Say(std::string_view message);

// "1 design", "3 designs".
std::string Counted(int64_t count, std::string_view noun);

}  // namespace paretod::cli
