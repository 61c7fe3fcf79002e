#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include <absl/strings/str_cat.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/starter.h"
#include "client/files/scalars.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/search/validation.h"

namespace paretod::cli {
namespace {

absl::Status WriteNewFile(const std::filesystem::path& path, const char* text) {
  FILE* file = std::fopen(path.c_str(), "wx");
  if (file == nullptr && errno == EEXIST) {
    return absl::AlreadyExistsError(Printable(path.string()) +
                                    " is there already; name another file, or remove it");
  }
  const bool written = file != nullptr && std::fputs(text, file) >= 0;
  if (file != nullptr && std::fclose(file) == 0 && written) return absl::OkStatus();
  // A name that cannot be opened is bad input, and a full disk is not.
  return {file == nullptr ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kDataLoss,
          absl::StrCat("cannot write ", Printable(path.string()), ": ", std::strerror(errno))};
}

class Init : public Action {
 public:
  void Declare(Syntax& syntax) override {
    syntax.AddArgument("FILE", file_, "the study to write; default study.toml, and - prints it")
        .Optional();
  }

  absl::Status Run() override {
    if (file_ == "-") {
      Write(kStarterStudy);
      return absl::OkStatus();
    }
    std::filesystem::path study = file_;
    std::error_code seen_on_writing;
    if (!study.has_filename() || is_directory(study, seen_on_writing)) study /= "study";
    if (Folded(study.extension().string()) == ".json") {
      return absl::InvalidArgumentError("JSON has no comments; name a file that ends in .toml");
    }
    if (Folded(study.extension().string()) != ".toml") study += ".toml";
    PARETOD_RETURN_IF_ERROR(CheckSessionName(study.stem().string()));
    create_directories(study.parent_path(), seen_on_writing);
    PARETOD_RETURN_IF_ERROR(WriteNewFile(study, kStarterStudy));

    const std::filesystem::path simulator = study.parent_path() / "simulate.py";
    absl::Status written = WriteNewFile(simulator, kStarterSimulator);
    if (!written.ok() && !absl::IsAlreadyExists(written)) return written;
    Say(absl::StrCat("Wrote ", study.string(),
                     written.ok()
                         ? " and " + simulator.string() + ", an example that runs as it is."
                         : ". The " + simulator.string() + " that was there is untouched.",
                     "\nTo try one evaluation: pareto check ", ShellQuoted(study),
                     "\nTo optimise: pareto run ", ShellQuoted(study)));
    return absl::OkStatus();
  }

 private:
  std::string file_ = "study.toml";
};

}  // namespace

Command InitCommand() {
  return {.name = "init",
          .group = Command::Group::kStart,
          .summary = "write a commented study to start from",
          .details =
              "Also writes simulate.py beside it, a small evaluator with which the study runs as "
              "it is. Neither replaces a file that is there.",
          .examples = {"pareto init", "pareto init bracket.toml"},
          .make = Make<Init>};
}

}  // namespace paretod::cli
