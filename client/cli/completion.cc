#include "client/cli/completion.h"

#include <algorithm>
#include <iterator>

#include "client/cli/connection.h"
#include "client/cli/help.h"
#include "client/cli/parse.h"

namespace paretod::cli {
namespace {

using Kind = Option::Kind;
using Words = std::vector<std::string>;

const Option* FindNamed(const Syntax& syntax, const std::string& word) {
  const auto option = std::ranges::find_if(syntax.options(), [&](const Option& one) {
    return one.named() && (one.name == word || word == std::string{'-', one.letter});
  });
  return option == syntax.options().end() ? nullptr : &*option;
}

// What the words before the last one have settled.
struct Typed {
  const Option* awaiting_value = nullptr;
  size_t arguments = 0;
  Words connection;
};

Typed Scan(const Syntax& syntax, std::span<const std::string> words) {
  Typed typed;
  for (const std::string& word : words) {
    const Option* option = std::exchange(typed.awaiting_value, nullptr);
    if (option == nullptr) {
      option = FindNamed(syntax, word.substr(0, word.find('=')));
      typed.arguments += word.starts_with('-') ? 0 : 1;
      const bool needs_value = option != nullptr && option->kind == Kind::kOption;
      if (needs_value && word.find('=') == std::string::npos) typed.awaiting_value = option;
    }
    if (option != nullptr && option->shared) typed.connection.push_back(word);
  }
  return typed;
}

const Option* ArgumentAt(const Syntax& syntax, size_t index) {
  for (const Option& option : syntax.options()) {
    if (option.kind == Kind::kArgument && (option.repeated || index-- == 0)) return &option;
  }
  return nullptr;
}

Words SessionNames(const Words& connection_words) {
  Connection connection;
  Syntax syntax;
  connection.Declare(syntax);
  if (!Parse(syntax, connection_words).ok()) return {};
  absl::StatusOr<ClientOptions> options = connection.Options();
  if (!options.ok()) return {};
  options->patience = absl::ZeroDuration();
  const absl::StatusOr<std::unique_ptr<Client>> client = Client::Connect(*options);
  if (!client.ok()) return {};
  Words names;
  const auto sessions = (*client)->ListSessions(Client::View::kBasic);
  if (sessions.ok())
    std::ranges::transform(*sessions, std::back_inserter(names), &SessionInfo::name);
  return names;
}

Words Candidates(std::span<const std::string> before, const std::string& word) {
  const std::vector<Command> commands = Commands();
  Words found;
  if (before.empty() || (before.size() == 1 && before[0] == "help")) {
    if (word.starts_with('-')) return {"--help", "--version"};
    std::ranges::transform(commands, std::back_inserter(found), &Command::name);
    return found;
  }
  const auto command = std::ranges::find(commands, before[0], &Command::name);
  if (command == commands.end() || std::ranges::count(before, "--") > 0) return {};
  const Declared declared(*command);
  const Typed typed = Scan(declared.syntax, before.subspan(1));
  if (typed.awaiting_value != nullptr) return typed.awaiting_value->choices;
  const Option* argument = ArgumentAt(declared.syntax, typed.arguments);
  if (argument != nullptr && !word.starts_with('-')) {
    return argument->value_name == "NAME" ? SessionNames(typed.connection) : argument->choices;
  }
  for (const Option& option : declared.syntax.options()) {
    if (option.named()) found.push_back(option.name);
  }
  found.emplace_back("--help");
  return found;
}

}  // namespace

std::vector<std::string> Complete(std::span<const std::string> words) {
  Words found = Candidates(words.first(words.size() - 1), words.back());
  std::erase_if(found, [&](const std::string& word) { return !word.starts_with(words.back()); });
  return found;
}

}  // namespace paretod::cli
