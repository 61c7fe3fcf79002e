#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

namespace paretod {

// A value of a TOML or JSON file that knows where it stands, so that every error about it reads
// "study.toml, line 12: evaluator.timeout: ...".
struct Node {
  enum class Kind { kNull, kBool, kNumber, kString, kList, kTable };

  bool is(Kind wanted) const { return kind == wanted; }

  // The member of a table, or null if there is none. JSON's `null` counts as none.
  const Node* Find(std::string_view name) const;
  // The same, but a missing member is an error.
  absl::StatusOr<const Node*> Require(std::string_view name) const;
  // Refuses anything but a table with keys among `known`, suggesting the nearest.
  absl::Status CheckKeys(const std::vector<std::string>& known) const;

  absl::StatusOr<bool> AsBool() const;
  absl::StatusOr<double> AsNumber() const;
  absl::StatusOr<int64_t> AsInteger() const;
  absl::StatusOr<std::string> AsString() const;
  absl::StatusOr<absl::Duration> AsDuration() const;  // as for ParseDuration
  absl::StatusOr<std::span<const Node>> AsList() const;
  absl::StatusOr<std::vector<std::string>> AsStrings() const;  // a lone string is a list of one
  // The index of this string among `words`, in any letter case.
  absl::StatusOr<size_t> AsOneOf(const std::vector<std::string>& words) const;

  // Leaves `target` as it is if the table has no such member:
  //   PARETOD_RETURN_IF_ERROR(table.Read("timeout", &Node::AsDuration, options.timeout));
  template <typename Value, typename Target>
  absl::Status Read(std::string_view name, absl::StatusOr<Value> (Node::*as)() const,
                    Target& target) const {
    const Node* member = Find(name);
    if (member == nullptr) return absl::OkStatus();
    absl::StatusOr<Value> value = (member->*as)();
    if (!value.ok()) return value.status();
    target = *std::move(value);
    return absl::OkStatus();
  }

  // InvalidArgument, led by the file, the line and the path.
  absl::Status Error(std::string_view message) const;

  Kind kind = Kind::kNull;
  bool flag = false;
  double number = 0;
  std::string text;            // of a string; of an integer, its digits
  std::vector<Node> children;  // of a list or a table, in the file's order
  std::string key;             // in the table that holds it

  std::string file;
  int line = 0;
  std::string path;  // such as "variables[2].min"
};

// `file` is the name that errors give.
absl::StatusOr<Node> ParseToml(std::string_view text, const std::string& file);
absl::StatusOr<Node> ParseJson(std::string_view text, const std::string& file);

// Reads one large JSON array, or one value after another, an item at a time. Items know their lines
// but not their file or path. Python's bare NaN and Infinity come as strings.
absl::Status ParseJsonItems(std::string_view text, const std::string& file,
                            const std::function<absl::Status(const Node&)>& consume);

// Gives the tree its file and paths.
void Locate(Node& root, const std::string& file);

std::string ToJson(const Node& node);

}  // namespace paretod
