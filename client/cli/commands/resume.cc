
#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class Resume : public Action {
 public:
  void Declare(Syntax& syntax) override { session_.Declare(syntax); }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    const SessionInfo& info = opened.info;
    if (info.state == SessionState::kFinished && info.reason != StateReason::kOperator) {
      return absl::FailedPreconditionError(session_.ExplainFinish(info));
    }
    PARETOD_RETURN_IF_ERROR(
        opened.client->UpdateSession(info.name, {.state = SessionState::kRunning}).status());
    const bool was_running = info.state == SessionState::kRunning;
    Say(was_running ? info.name + " is running already." : "Resumed " + info.name + ".");
    if (info.reason == StateReason::kFailures) {
      Say("To issue its failed candidates again: " + session_.Suggest("retry", "--failed"));
    }
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
};

}  // namespace

Command ResumeCommand() {
  return {.name = "resume",
          .group = Command::Group::kSteer,
          .summary = "let a paused or stopped session go on",
          .details =
              "Workers that waited take up work again. Those that have ended must be started anew, "
              "with `pareto run` or `pareto work`. A session that met a stop rule needs `pareto "
              "extend` instead.",
          .examples = {"pareto resume bracket"},
          .make = Make<Resume>};
}

}  // namespace paretod::cli
