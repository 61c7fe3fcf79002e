#include "client/files/json_table.h"

#include <algorithm>
#include <map>
#include <utility>

#include <absl/strings/str_cat.h>

#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

using Kind = Node::Kind;

bool IsGroup(const Node& member) {
  return member.is(Kind::kTable) &&
         (member.key == "variables" || member.key == "objectives" || member.key == "constraints");
}

// {"x": {"0": 0.5, "1": 0.7}}, which pandas writes by default.
bool IsByColumn(const Node& object) {
  return !object.children.empty() && std::ranges::all_of(object.children, [](const Node& member) {
    return member.is(Kind::kTable) && !IsGroup(member);
  });
}

std::string TextOf(const Node& node) {
  if (node.is(Kind::kNumber) && node.text.empty()) return FormatNumber(node.number);
  return node.is(Kind::kString) || node.is(Kind::kNull) ? node.text : ToJson(node);
}

class TableBuilder {
 public:
  explicit TableBuilder(const std::string& file) : table_(file) {}

  absl::Status Add(const Node& row) {
    cells_.clear();
    if (row.is(Kind::kList) && columns_.empty()) {
      for (const Node& item : row.children) cells_.push_back(TextOf(item));
      while (table_.column_count() < cells_.size()) table_.AddColumn("");
    } else if (row.is(Kind::kTable) && columns_.size() == table_.column_count()) {
      if (IsByColumn(row)) return AddByColumn(row);
      AddMembers(row);
    } else {
      return ErrorInFile(table_.file(), row.line,
                         "each row must be an object that gives values by name");
    }
    if (!cells_.empty()) table_.AddRow(row.line, cells_);
    return absl::OkStatus();
  }

  Table Finish() && { return std::move(table_); }

 private:
  absl::Status AddByColumn(const Node& frame) {
    const std::vector<Node>& labels = frame.children[0].children;
    for (size_t i = 0; i < labels.size(); ++i) {
      cells_.clear();
      for (const Node& column : frame.children) {
        if (column.children.size() != labels.size() || column.children[i].key != labels[i].key) {
          return ErrorInFile(table_.file(), column.line,
                             "the column " + Quoted(column.key) + " has other rows than the first");
        }
        Put(column.key, column.children[i]);
      }
      table_.AddRow(labels[i].line, cells_);
    }
    return absl::OkStatus();
  }

  // The groups go first, so that a variable named "host" wins over the export's own "host".
  void AddMembers(const Node& row) {
    for (const Node& group : row.children) {
      if (!IsGroup(group)) continue;
      for (const Node& member : group.children) Put(member.key, member);
    }
    for (const Node& member : row.children) {
      if (!IsGroup(member)) Put(member.key, member);
    }
  }

  void Put(const std::string& name, const Node& node) {
    if (node.is(Kind::kList)) {
      for (size_t i = 0; i < node.children.size(); ++i) {
        Put(absl::StrCat(name, "[", i, "]"), node.children[i]);
      }
      return;
    }
    const auto [entry, is_new] = columns_.try_emplace(name, columns_.size());
    if (is_new) table_.AddColumn(name);
    const size_t column = entry->second;
    if (cells_.size() <= column) cells_.resize(column + 1);
    if (cells_[column].empty()) cells_[column] = TextOf(node);
  }

  Table table_;
  std::map<std::string, size_t> columns_;
  std::vector<std::string> cells_;
};

}  // namespace

absl::StatusOr<Table> ParseJsonTable(std::string_view text, const std::string& file) {
  TableBuilder builder(file);
  PARETOD_RETURN_IF_ERROR(
      ParseJsonItems(text, file, [&](const Node& row) { return builder.Add(row); }));
  return std::move(builder).Finish();
}

absl::StatusOr<Table> TableOf(std::span<const Node> rows, const std::string& file) {
  TableBuilder builder(file);
  for (const Node& row : rows) PARETOD_RETURN_IF_ERROR(builder.Add(row));
  return std::move(builder).Finish();
}

}  // namespace paretod
