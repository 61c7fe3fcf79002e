#include "client/files/writing.h"

#include <cmath>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include "client/files/scalars.h"
#include "core/base/text.h"

namespace paretod {
namespace {

// Text that merely looks guarded is guarded too, so that taking one apostrophe off is always right.
bool NeedsGuard(std::string_view text) {
  const size_t start = text.find_first_not_of("' \n");
  return start != std::string_view::npos &&
         std::string_view("=+-@\t").find(text[start]) != std::string_view::npos;
}

void AppendCsvText(std::string_view cell, std::string& text) {
  // Semicolons and tabs part cells in some countries' spreadsheets.
  const bool quoted = cell.find_first_of(",;\t\n\"") != std::string_view::npos ||
                      Trimmed(cell) != cell || cell.starts_with('#') || cell.starts_with("//");
  if (quoted) text += '"';
  if (NeedsGuard(cell)) text += '\'';
  while (!cell.empty()) {
    const std::string_view plain = cell.substr(0, cell.find_first_of("\t\n\""));
    const std::string_view special = cell.substr(plain.size(), 1);
    absl::StrAppend(&text, Printable(plain), AsAbsl(special), special == "\"" ? "\"" : "");
    cell.remove_prefix(plain.size() + special.size());
  }
  if (quoted) text += '"';
}

void AppendJsonText(std::string_view string, std::string& text) {
  const std::string valid = ValidUtf8(string);
  text += '"';
  for (size_t i = 0; i < valid.size(); ++i) {
    const auto byte = static_cast<uint8_t>(valid[i]);
    if (byte == '"' || byte == '\\' || byte == '\n') {
      text += {'\\', byte == '\n' ? 'n' : valid[i]};
    } else if (byte < 0x20 || byte == 0x7f) {
      absl::StrAppendFormat(&text, "\\u%04x", byte);
    } else if (byte == 0xc2 && static_cast<uint8_t>(valid[i + 1]) < 0xa0) {
      // JSON allows U+0080 to U+009F, but terminals obey them.
      absl::StrAppendFormat(&text, "\\u%04x", static_cast<uint8_t>(valid[++i]));
    } else {
      text += valid[i];
    }
  }
  text += '"';
}

// What CSV and JSON write alike.
void AppendBoolOrNumber(const Cell& cell, std::string& text) {
  if (const auto* real = std::get_if<double>(&cell)) AppendNumber(*real, text);
  if (const auto* flag = std::get_if<bool>(&cell)) text += *flag ? "true" : "false";
  if (const auto* integer = std::get_if<int64_t>(&cell)) absl::StrAppend(&text, *integer);
  if (const auto* count = std::get_if<uint64_t>(&cell)) absl::StrAppend(&text, *count);
}

}  // namespace

void AppendCsvRow(std::span<const Cell> cells, std::string& text) {
  for (const Cell& cell : cells) {
    if (&cell != cells.data()) text += ',';
    if (const auto* string = std::get_if<std::string>(&cell)) {
      AppendCsvText(*string, text);
    } else {
      AppendBoolOrNumber(cell, text);
    }
  }
  text += '\n';
}

std::string_view WithoutFormulaGuard(std::string_view cell) {
  return cell.starts_with('\'') && NeedsGuard(cell) ? cell.substr(1) : cell;
}

JsonWriter& JsonWriter::BeginObject() {
  Raw("{").after_value_ = false;
  closers_ += '}';
  return *this;
}

JsonWriter& JsonWriter::BeginList() {
  Raw("[").after_value_ = false;
  closers_ += ']';
  return *this;
}

JsonWriter& JsonWriter::End() {
  text_ += closers_.back();
  closers_.pop_back();
  after_value_ = true;
  return *this;
}

JsonWriter& JsonWriter::Key(std::string_view key) {
  Separate();
  AppendJsonText(key, text_);
  text_ += ": ";
  after_value_ = false;
  return *this;
}

JsonWriter& JsonWriter::Value(const Cell& value) {
  const auto* real = std::get_if<double>(&value);
  if (value.index() == 0 || (real != nullptr && !std::isfinite(*real))) return Raw("null");
  Separate();
  if (const auto* string = std::get_if<std::string>(&value)) {
    AppendJsonText(*string, text_);
  } else {
    AppendBoolOrNumber(value, text_);
  }
  return *this;
}

JsonWriter& JsonWriter::Raw(std::string_view json) {
  Separate();
  text_ += json;
  return *this;
}

void JsonWriter::Separate() {
  if (after_value_) text_ += ", ";
  after_value_ = true;
}

}  // namespace paretod
