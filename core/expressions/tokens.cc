#include "core/expressions/tokens.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include <absl/strings/ascii.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::expressions {
namespace {

// Longest first.
constexpr auto kSymbols =
    std::to_array<std::string_view>({"**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/",
                                     "^",  "<",  ">",  "?",  ":",  ",",  "(",  ")", "[", "]"});

// Every byte of a character outside ASCII counts as a letter.
bool StartsWord(char c) { return absl::ascii_isalpha(c) || c == '_' || (c & 0x80) != 0; }
bool ContinuesWord(char c) { return StartsWord(c) || absl::ascii_isdigit(c) || c == '.'; }

std::string_view Take(std::string_view& text, size_t size) {
  const std::string_view taken = text.substr(0, size);
  text.remove_prefix(size);
  return taken;
}

absl::StatusOr<Token> TakeQuoted(std::string_view& text) {
  const char quote = text.front();
  const size_t closing = text.find(quote, 1);
  if (closing == std::string_view::npos) {
    return absl::InvalidArgumentError(Quoted(text) + " lacks its closing " + quote);
  }
  return Token{quote == '`' ? Token::Kind::kName : Token::Kind::kChoice,
               Take(text, closing + 1).substr(1, closing - 1)};
}

absl::StatusOr<Token> TakeNumber(std::string_view& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) {
    return absl::InvalidArgumentError("cannot read the number at " + Quoted(text));
  }
  return Token{Token::Kind::kNumber, Take(text, end - text.data())};
}

absl::StatusOr<Token> TakeSymbol(std::string_view& text) {
  for (const std::string_view symbol : kSymbols) {
    if (text.starts_with(symbol)) return Token{Token::Kind::kSymbol, Take(text, symbol.size())};
  }
  switch (text.front()) {
    case '=':
      return absl::InvalidArgumentError(
          "\"=\" is not allowed; compare with \"==\", or state an equality as equal `min` and "
          "`max`");
    case '%':
      return absl::InvalidArgumentError("\"%\" is not an operator; write mod(a, b)");
    default:
      return absl::InvalidArgumentError(Quoted(text.substr(0, 1)) + " is not an operator");
  }
}

absl::StatusOr<Token> TakeToken(std::string_view& text) {
  const char first = text.front();
  if (StartsWord(first)) {
    return Token{Token::Kind::kName,
                 Take(text, std::ranges::find_if_not(text, ContinuesWord) - text.begin())};
  }
  if (absl::ascii_isdigit(first) || first == '.') return TakeNumber(text);
  if (first == '`' || first == '"' || first == '\'') return TakeQuoted(text);
  return TakeSymbol(text);
}

}  // namespace

absl::StatusOr<std::vector<Token>> Tokenise(std::string_view text) {
  std::vector<Token> tokens;
  while (!text.empty()) {
    if (absl::ascii_isspace(text.front())) {
      text.remove_prefix(1);
    } else {
      PARETOD_ASSIGN_OR_RETURN(tokens.emplace_back(), TakeToken(text));
    }
  }
  return tokens;
}

bool IsWord(std::string_view name) {
  return !name.empty() && StartsWord(name.front()) && std::ranges::all_of(name, ContinuesWord);
}

}  // namespace paretod::expressions
