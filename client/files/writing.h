#pragma once

// CSV and JSON text. Numbers read back exactly, and users' text stays text.

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace paretod {

// The first alternative is an empty cell, or JSON's null.
using Cell = std::variant<std::monostate, bool, int64_t, uint64_t, double, std::string>;

// Appends one line. Text that a spreadsheet would run as a formula is led by an apostrophe, and
// control codes become escapes.
void AppendCsvRow(std::span<const Cell> cells, std::string& text);

// What a text was before AppendCsvRow led it with an apostrophe.
std::string_view WithoutFormulaGuard(std::string_view cell);

// Builds JSON on one line:
//   JsonWriter json;
//   json.BeginObject().Member("id", id).Key("tags").BeginList().Value("a").End().End();
class JsonWriter {
 public:
  JsonWriter& BeginObject();
  JsonWriter& BeginList();
  JsonWriter& End();
  JsonWriter& Key(std::string_view key);
  // NaN and infinity, which JSON lacks, become null.
  JsonWriter& Value(const Cell& value);
  JsonWriter& Member(std::string_view key, const Cell& value) { return Key(key).Value(value); }
  // A value that is JSON already.
  JsonWriter& Raw(std::string_view json);

  const std::string& text() const { return text_; }

 private:
  void Separate();

  std::string text_;
  std::string closers_;
  bool after_value_ = false;
};

}  // namespace paretod
