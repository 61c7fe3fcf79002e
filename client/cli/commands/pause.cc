#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class Pause : public Action {
 public:
  void Declare(Syntax& syntax) override { session_.Declare(syntax); }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    const SessionInfo& info = opened.info;
    if (info.state == SessionState::kFinished) {
      Say(info.name + " has finished already. " + info.message);
      return absl::OkStatus();
    }
    PARETOD_RETURN_IF_ERROR(
        opened.client->UpdateSession(info.name, {.state = SessionState::kPaused}).status());
    Say("Paused " + info.name + ". To go on: " + session_.Suggest("resume"));
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
};

}  // namespace

Command PauseCommand() {
  return {.name = "pause",
          .group = Command::Group::kSteer,
          .summary = "issue no more candidates for now",
          .details = "Evaluations that are under way finish and count. Workers wait.",
          .examples = {"pareto pause bracket"},
          .make = Make<Pause>};
}

}  // namespace paretod::cli
