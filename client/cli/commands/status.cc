#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/summary.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class ShowStatus : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open(Client::View::kFull));
    if (format_ == Format::kTable) PrintSummary(*opened.client, opened.info);
    if (format_ == Format::kCsv) PrintRecord(SummaryRecord(opened.info), format_);
    if (format_ == Format::kJson) Write(SummaryJson(opened.info) + "\n");
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
  Format format_ = Format::kTable;
};

}  // namespace

Command StatusCommand() {
  return {.name = "status",
          .group = Command::Group::kInspect,
          .summary = "show how far a session has come",
          .details =
              "The hypervolume is the volume between the front and the reference point shown with "
              "it. Two values compare only if their reference points are the same: give each "
              "objective a `reference` in the study to fix it.",
          .examples = {"pareto status bracket", "pareto status bracket --format json"},
          .make = Make<ShowStatus>};
}

}  // namespace paretod::cli
