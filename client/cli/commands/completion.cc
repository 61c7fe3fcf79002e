#include "client/cli/completion.h"

#include <optional>

#include "client/cli/command.h"
#include "client/cli/output.h"

namespace paretod::cli {
namespace {

// Each script hands the words typed so far back to this command, and falls back on file names.
constexpr const char* kBash = R"sh(_pareto() {
  local line=${COMP_LINE:0:COMP_POINT} words word
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=("")
  COMPREPLY=()
  while IFS= read -r word; do
    printf -v word %q "$word"
    COMPREPLY+=("$word")
  done < <("$1" completion -- "${words[@]:1}" 2>/dev/null)
}
complete -o default -F _pareto pareto
)sh";

constexpr const char* kZsh = R"sh(#compdef pareto
_pareto() {
  local -a found
  found=(${(f)"$(${words[1]} completion -- "${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _pareto ]]; then _pareto "$@"; else compdef _pareto pareto; fi
)sh";

constexpr const char* kFish = R"sh(function __pareto_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    set -l found ($words[1] completion -- $words[2..] "$word" 2>/dev/null)
    if set -q found[1]
        printf '%s\n' $found
    else
        __fish_complete_path "$word"
    end
end
complete -c pareto -f -a '(__pareto_complete)'
)sh";

class Completion : public Action {
 public:
  void Declare(Syntax& syntax) override {
    syntax.AddArgument("SHELL", shell_, "bash, zsh or fish")
        .Optional()
        .OneOf({"bash", "zsh", "fish"});
    syntax.AddRest("WORD", words_,
                   "for those scripts: lists what the last of the words may become");
  }

  absl::Status Run() override {
    if (shell_.has_value() != words_.empty())
      return absl::InvalidArgumentError("name a shell: bash, zsh or fish");
    if (shell_) {
      Write(shell_ == "bash" ? kBash : shell_ == "zsh" ? kZsh : kFish);
    } else {
      for (const std::string& word : Complete(words_)) Write(word + "\n");
    }
    return absl::OkStatus();
  }

 private:
  std::optional<std::string> shell_;
  std::vector<std::string> words_;
};

}  // namespace

Command CompletionCommand() {
  return {.name = "completion",
          .group = Command::Group::kOperate,
          .summary = "print a script that makes the Tab key work",
          .details = "It completes commands, options, their values and the names of sessions.",
          .examples = {"source <(pareto completion bash)",
                       "pareto completion fish > ~/.config/fish/completions/pareto.fish"},
          .make = Make<Completion>};
}

}  // namespace paretod::cli
