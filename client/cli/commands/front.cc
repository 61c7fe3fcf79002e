#include <optional>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/sessions.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class ShowFront : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    syntax
        .AddOption("--size", "K", size_,
                   "only this many, well spread, with the best in each objective")
        .AtLeast(1);
    syntax.AddFlag("--plot", plot_, "also draw its first two objectives, on standard error");
    format_.Declare(syntax);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    PARETOD_ASSIGN_OR_RETURN(const auto front, FetchFront(*opened.client, opened.info, size_));
    format_.Print(opened.info, front);
    if (plot_) SketchFront(opened.info.study, front);
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
  std::optional<size_t> size_;
  bool plot_ = false;
  SetFormat format_;
};

}  // namespace

Command FrontCommand() {
  return {.name = "front",
          .group = Command::Group::kResults,
          .summary = "print the best trade-offs found",
          .details =
              "The front is every feasible design of the history that no other beats in all "
              "objectives at once. It is sorted by the first objective, best first. A table rounds "
              "numbers to six digits; the other formats are exact.",
          .examples = {"pareto front bracket --size 10 --plot",
                       "pareto front bracket --format csv > front.csv"},
          .make = Make<ShowFront>};
}

}  // namespace paretod::cli
