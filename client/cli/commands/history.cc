#include <algorithm>
#include <utility>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/sessions.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class History : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    syntax.AddList("--status", "STATUS", statuses_, "only those that are ok, infeasible or failed")
        .OneOf({"ok", "infeasible", "failed"});
    format_.Declare(syntax);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    // Gathered first, since the last evaluation may bring an extra output that needs a column.
    std::vector<Evaluation> history;
    const auto gather = [&](std::vector<Evaluation> page) {
      for (Evaluation& evaluation : page) {
        if (IsWanted(evaluation)) history.push_back(std::move(evaluation));
      }
      return absl::OkStatus();
    };
    PARETOD_RETURN_IF_ERROR(opened.client->ListEvaluations(opened.info.name, gather));
    if (history.empty())
      Say(statuses_.empty() ? "Nothing has been evaluated yet." : "No evaluation has that status.");
    format_.Print(opened.info, history, Detail::kEverything);
    return absl::OkStatus();
  }

 private:
  bool IsWanted(const Evaluation& evaluation) const {
    return statuses_.empty() || std::ranges::count(statuses_, NameOf(evaluation.status)) > 0;
  }

  SessionArgument session_;
  std::vector<std::string> statuses_;
  SetFormat format_;
};

}  // namespace

Command HistoryCommand() {
  return {.name = "history",
          .group = Command::Group::kResults,
          .summary = "print every evaluation, in the order told",
          .details =
              "CSV and JSON also say who evaluated each and when, and hold the extra outputs. "
              "`pareto import` reads either back.",
          .examples = {"pareto history bracket --format csv > history.csv",
                       "pareto history bracket --status failed"},
          .make = Make<History>};
}

}  // namespace paretod::cli
