#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/files/exports.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class List : public Action {
 public:
  void Declare(Syntax& syntax) override {
    DeclareFormat(syntax, format_);
    connection_.Declare(syntax);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto client, connection_.Connect());
    PARETOD_ASSIGN_OR_RETURN(const auto sessions, client->ListSessions(Client::View::kFull));
    if (sessions.empty() && format_ == Format::kTable) {
      Say("There are no sessions. `pareto run` or `pareto create` starts one.");
      return absl::OkStatus();
    }
    Listing listing{.columns = {"name", "engine", "state", "evaluations", "budget", "failed",
                                "pending", "front_size", "create_time"}};
    for (const SessionInfo& session : sessions) {
      const Progress& progress = session.progress;
      listing.rows.push_back({session.name, session.study.engine, NameOf(session.state),
                              progress.evaluations, CellOf(session.study.stop.evaluations),
                              progress.failed, progress.pending,
                              session.findings ? Cell(session.findings->front_size) : Cell(),
                              TimeCell(session.create_time)});
    }
    Print(listing, format_);
    return absl::OkStatus();
  }

 private:
  Connection connection_;
  Format format_ = Format::kTable;
};

}  // namespace

Command ListCommand() {
  return {.name = "list",
          .group = Command::Group::kInspect,
          .summary = "list the sessions",
          .details = "",
          .examples = {"pareto list", "pareto list --db runs.db --format json"},
          .make = Make<List>};
}

}  // namespace paretod::cli
