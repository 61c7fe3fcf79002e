#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <absl/status/statusor.h>

#include "client/files/node.h"
#include "client/worker/simulator/pattern.h"

namespace paretod::worker {

// Where one output stands in a text: at a regular expression, a JSON path or a cell of a table.
class Locator {
 public:
  // What to make of several numbers.
  enum class Take { kLast, kFirst, kMin, kMax, kMaxAbs, kSum, kMean };

  // A key, an index that counts from the end if it is negative, or every element.
  using JsonStep = std::variant<std::string, int64_t, std::monostate>;

  // Reads one entry of [evaluator.outputs]. A lone string is a regular expression.
  static absl::StatusOr<Locator> Read(const Node& entry);

  // `source` is what errors call the text.
  absl::StatusOr<double> Find(std::string_view text, const std::string& source) const;

  // Whether it finds the same in a text that has lost its beginning, if it finds anything.
  bool needs_only_the_end() const { return regex_ && !after_ && !before_ && take_ == Take::kLast; }

 private:
  using Numbers = absl::StatusOr<std::vector<double>>;

  absl::Status ReadPatterns(const Node& entry);
  absl::Status ReadCell(const Node& entry);
  absl::StatusOr<std::string_view> Section(std::string_view text, const std::string& source) const;
  Numbers FindMatches(std::string_view text, const std::string& source) const;
  Numbers FindInJson(std::string_view text, const std::string& source) const;
  Numbers FindInTable(std::string_view text, const std::string& source) const;

  std::shared_ptr<const Pattern> after_;
  std::shared_ptr<const Pattern> before_;
  Take take_ = Take::kLast;

  std::shared_ptr<const Pattern> regex_;
  std::string json_path_;
  std::vector<JsonStep> json_steps_;
  std::variant<std::string, int64_t> column_;  // numbers count from 1, or from the end
  std::optional<int64_t> row_;
};

}  // namespace paretod::worker
