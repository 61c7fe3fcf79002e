#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/sessions.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class Pending : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    PARETOD_ASSIGN_OR_RETURN(const auto candidates,
                             opened.client->ListCandidates(opened.info.name));
    if (candidates.empty() && format_ == Format::kTable) Say("No candidate awaits a result.");
    PrintCandidates(opened.info.study, candidates, format_, Detail::kEverything);
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
  Format format_ = Format::kTable;
};

}  // namespace

Command PendingCommand() {
  return {
      .name = "pending",
      .group = Command::Group::kInspect,
      .summary = "list the candidates that await a result",
      .details =
          "Shows who holds each, and since when. One with no evaluator is waiting to be issued.",
      .examples = {"pareto pending bracket"},
      .make = Make<Pending>};
}

}  // namespace paretod::cli
