#include "client/worker/simulator/locator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include <absl/strings/str_cat.h>
#include <re2/re2.h>

#include "client/files/scalars.h"
#include "client/files/table.h"
#include "client/worker/simulator/json_answer.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

using Take = Locator::Take;

absl::Status Missing(const std::string& message) { return absl::NotFoundError(message); }

// Also takes a decimal comma, and Fortran's "1.5-100", where a long exponent displaces the E.
std::optional<double> ParseSolverNumber(std::string_view text) {
  static const RE2 no_letter(R"(([-+]?\d*\.\d+)([-+]\d{3}))");
  if (const std::optional<double> number = ParseNumber(text)) return number;
  if (std::string digits, exponent;
      RE2::FullMatch(std::string(text), no_letter, &digits, &exponent)) {
    return ParseNumber(absl::StrCat(digits, "e", exponent));
  }
  const NumberReadings readings = ReadLocalNumber(text);
  if (readings.with_point && readings.with_comma) return std::nullopt;
  return readings.with_point ? readings.with_point : readings.with_comma;
}

absl::StatusOr<std::vector<Locator::JsonStep>> ReadJsonPath(const Node& node) {
  static const RE2 key(R"re(\.([^.\[]+)|\["([^"]*)"\]|\['([^']*)'\])re");
  static const RE2 index(R"(\[(-?\d{1,9})\])");
  PARETOD_ASSIGN_OR_RETURN(std::string path, node.AsString());
  if (path.starts_with("$.") || path.starts_with("$[")) path.erase(0, 1);
  if (!path.starts_with('.') && !path.starts_with('[')) path.insert(0, ".");
  std::vector<Locator::JsonStep> steps;
  for (re2::StringPiece rest = path; !rest.empty();) {
    std::array<std::string, 3> spellings;
    if (int64_t position = 0; RE2::Consume(&rest, index, &position)) {
      steps.emplace_back(position);
    } else if (RE2::Consume(&rest, R"(\[\*\])")) {
      steps.emplace_back(std::monostate());
    } else if (RE2::Consume(&rest, key, &spellings[0], &spellings[1], &spellings[2])) {
      steps.emplace_back(spellings[0] + spellings[1] + spellings[2]);
    } else {
      return node.Error(R"(is not a path; write one such as "modes[0].frequency")");
    }
  }
  return steps;
}

// The index of the item that counts from `first`, or from the end if `position` is negative.
std::optional<size_t> IndexAt(int64_t position, int64_t first, size_t size) {
  const int64_t index = position < 0 ? position + static_cast<int64_t>(size) : position - first;
  if (index < 0 || std::cmp_greater_equal(index, size)) return std::nullopt;
  return static_cast<size_t>(index);
}

void Follow(const Node& node, const Locator::JsonStep& step, std::vector<const Node*>& reached) {
  if (const auto* key = std::get_if<std::string>(&step)) {
    if (const Node* member = node.Find(*key)) reached.push_back(member);
  } else if (const auto* position = std::get_if<int64_t>(&step)) {
    const std::optional<size_t> index = IndexAt(*position, 0, node.children.size());
    if (index && node.is(Node::Kind::kList)) reached.push_back(&node.children[*index]);
  } else {
    for (const Node& child : node.children) reached.push_back(&child);
  }
}

double Reduce(const std::vector<double>& numbers, Take take) {
  if (take == Take::kFirst) return numbers.front();
  if (take == Take::kLast) return numbers.back();
  // One node that diverged spoils a maximum as it does a sum.
  const double sum = std::accumulate(numbers.begin(), numbers.end(), 0.0);
  if (std::isnan(sum) || take == Take::kSum) return sum;
  if (take == Take::kMean) return sum / static_cast<double>(numbers.size());
  const auto [min, max] = std::ranges::minmax(numbers);
  if (take == Take::kMaxAbs) return std::max(std::abs(min), std::abs(max));
  return take == Take::kMin ? min : max;
}

}  // namespace

absl::StatusOr<Locator> Locator::Read(const Node& entry) {
  Locator locator;
  if (!entry.is(Node::Kind::kString)) {
    PARETOD_RETURN_IF_ERROR(entry.CheckKeys(
        {"file", "regex", "json", "column", "row", "after", "before", "take", "expression"}));
    const auto has = [&](const char* key) { return entry.Find(key) != nullptr; };
    if (std::ranges::count_if(std::array{"regex", "json", "column"}, has) != 1) {
      return entry.Error("needs exactly one of the keys regex, json, column and expression");
    }
  }
  PARETOD_RETURN_IF_ERROR(locator.ReadPatterns(entry));
  PARETOD_RETURN_IF_ERROR(locator.ReadCell(entry));
  if (const Node* path = entry.Find("json")) {
    PARETOD_ASSIGN_OR_RETURN(locator.json_steps_, ReadJsonPath(*path));
    locator.json_path_ = path->text;
  }
  if (const Node* take = entry.Find("take")) {
    PARETOD_ASSIGN_OR_RETURN(const size_t index, take->AsOneOf({"last", "first", "min", "max",
                                                                "max_abs", "sum", "mean"}));
    locator.take_ = static_cast<Take>(index);
  }
  return locator;
}

absl::Status Locator::ReadPatterns(const Node& entry) {
  const Node* regex = entry.is(Node::Kind::kString) ? &entry : entry.Find("regex");
  for (const auto& [node, pattern] : {std::pair{regex, &regex_},
                                      {entry.Find("after"), &after_},
                                      {entry.Find("before"), &before_}}) {
    if (node == nullptr) continue;
    PARETOD_ASSIGN_OR_RETURN(*pattern, Pattern::Read(*node));
  }
  return absl::OkStatus();
}

absl::Status Locator::ReadCell(const Node& entry) {
  const Node* column = entry.Find("column");
  const Node* row = entry.Find("row");
  if (row != nullptr && column == nullptr) return row->Error("needs a `column` beside it");
  for (const Node* node : {column, row}) {
    if (node == nullptr || !node->is(Node::Kind::kNumber) || node->number != 0) continue;
    return node->Error("counts from 1, or from the end as -1");
  }
  if (column != nullptr && column->is(Node::Kind::kString)) {
    column_ = column->text;
  } else {
    PARETOD_RETURN_IF_ERROR(entry.Read("column", &Node::AsInteger, column_));
  }
  return entry.Read("row", &Node::AsInteger, row_);
}

absl::StatusOr<double> Locator::Find(std::string_view text, const std::string& source) const {
  PARETOD_ASSIGN_OR_RETURN(text, Section(text, Printable(source)));
  PARETOD_ASSIGN_OR_RETURN(const std::vector<double> numbers,
                           regex_                ? FindMatches(text, Printable(source))
                           : json_steps_.empty() ? FindInTable(text, source)
                                                 : FindInJson(text, source));
  return Reduce(numbers, take_);
}

absl::StatusOr<std::string_view> Locator::Section(std::string_view text,
                                                  const std::string& source) const {
  if (after_) {
    const std::optional<Pattern::Match> match = after_->Find(text);
    if (!match) return Missing("nothing in " + source + " matches " + Quoted(after_->text()));
    text.remove_prefix(match->end);
  }
  if (const std::optional<Pattern::Match> match = before_ ? before_->Find(text) : std::nullopt) {
    text = text.substr(0, match->end - match->whole.size());
  }
  return text;
}

Locator::Numbers Locator::FindMatches(std::string_view text, const std::string& source) const {
  std::vector<std::string_view> words;
  for (size_t start = 0; const std::optional<Pattern::Match> match = regex_->Find(text, start);) {
    start = match->end + (match->whole.empty() ? 1 : 0);
    if (match->whole.empty()) continue;
    if (take_ == Take::kLast) words.clear();
    words.push_back(match->group);
    if (take_ == Take::kFirst) break;
  }
  if (words.empty()) return Missing("nothing in " + source + " matches " + Quoted(regex_->text()));
  std::vector<double> numbers;
  for (const std::string_view word : words) {
    const std::optional<double> number = ParseSolverNumber(word);
    if (!number) {
      return Missing(absl::StrCat(
          Quoted(word), " in ", source, " is not a plain number",
          regex_->group_count() == 1 ? "" : "; the first group in brackets must hold it"));
    }
    numbers.push_back(*number);
  }
  return numbers;
}

Locator::Numbers Locator::FindInJson(std::string_view text, const std::string& source) const {
  absl::StatusOr<Node> root = ParseSolverJson(text, source);
  if (!root.ok()) {
    const JsonScan scan = FindLastJsonObject(text);
    if (scan.object && scan.broken.empty()) root = ParseJson(*scan.object, source);
  }
  PARETOD_RETURN_IF_ERROR(root.status());
  std::vector<const Node*> reached = {&*root};
  for (const JsonStep& step : json_steps_) {
    for (const Node* node : std::exchange(reached, {})) Follow(*node, step, reached);
  }
  if (reached.empty()) return Missing(Printable(source) + " has no " + Quoted(json_path_));
  std::vector<double> numbers;
  for (const Node* node : reached) {
    const std::optional<double> number = NumberOf(*node);
    if (!number) return node->AsNumber().status();
    numbers.push_back(*number);
  }
  return numbers;
}

Locator::Numbers Locator::FindInTable(std::string_view text, const std::string& source) const {
  const auto* name = std::get_if<std::string>(&column_);
  TableOptions options;
  if (name != nullptr) options.expected_columns = {*name};
  PARETOD_ASSIGN_OR_RETURN(const Table table, ParseTable(text, source, options));
  std::optional<size_t> column;
  if (name != nullptr) {
    PARETOD_ASSIGN_OR_RETURN(column, table.FindColumn(*name));
  } else {
    column = IndexAt(std::get<int64_t>(column_), 1, table.column_count());
  }
  if (!column) {
    return Missing(absl::StrCat(Printable(source), " has no column ",
                                name != nullptr
                                    ? Quoted(*name) + "; " + SuggestName(*name, table.header())
                                    : absl::StrCat(std::get<int64_t>(column_))));
  }
  const int64_t position = row_.value_or(take_ == Take::kLast ? -1 : 1);
  const std::optional<size_t> first = IndexAt(position, 1, table.row_count());
  if (!first) return Missing(absl::StrCat(Printable(source), " has no row ", position));
  const size_t end = row_ || take_ == Take::kFirst ? *first + 1 : table.row_count();
  std::vector<double> numbers;
  for (size_t row = *first; row < end; ++row) {
    PARETOD_ASSIGN_OR_RETURN(numbers.emplace_back(), table.Number(row, *column));
  }
  return numbers;
}

}  // namespace paretod::worker
