#include <absl/strings/str_cat.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class Stop : public Action {
 public:
  void Declare(Syntax& syntax) override { session_.Declare(syntax); }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    if (opened.info.state == SessionState::kFinished) {
      Say(opened.info.name + " has finished already. " + opened.info.message);
      return absl::OkStatus();
    }
    PARETOD_ASSIGN_OR_RETURN(
        const SessionInfo info,
        opened.client->UpdateSession(opened.info.name, {.state = SessionState::kFinished}));
    Say(absl::StrCat("Stopped ", info.name, " after ",
                     Counted(info.progress.evaluations, "evaluation"),
                     ". To go on: ", session_.Suggest("resume")));
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
};

}  // namespace

Command StopCommand() {
  return {.name = "stop",
          .group = Command::Group::kSteer,
          .summary = "finish a session now",
          .details =
              "Evaluations that are under way finish and count, and then the workers end. Nothing "
              "is deleted, and `pareto resume` goes on from here.",
          .examples = {"pareto stop bracket"},
          .make = Make<Stop>};
}

}  // namespace paretod::cli
