#pragma once

#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

namespace paretod::expressions {

struct Token {
  enum class Kind {
    kNumber,
    kName,    // a word, or whatever stood in backticks
    kChoice,  // whatever stood in quotes
    kSymbol,  // an operator, a bracket or a comma
    kEnd,
  };

  bool Is(std::string_view symbol) const { return kind == Kind::kSymbol && text == symbol; }

  Kind kind = Kind::kEnd;
  std::string_view text;
};

// The tokens point into `text`. Brackets are not matched here.
absl::StatusOr<std::vector<Token>> Tokenise(std::string_view text);

// Whether a name can be written without backticks.
bool IsWord(std::string_view name);

}  // namespace paretod::expressions
