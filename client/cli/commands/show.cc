#include <map>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/sessions.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::cli {
namespace {

// What a value is called, with its unit.
std::map<std::string, std::string> UnitsByName(const Study& study) {
  std::map<std::string, std::string> units;
  for (const Variable& variable : study.variables) {
    for (size_t i = 0; i < variable.size(); ++i) units[variable.ElementName(i)] = variable.unit;
  }
  for (const Objective& objective : study.objectives) units[objective.name] = objective.unit;
  for (const Constraint& constraint : study.constraints) units[constraint.name] = constraint.unit;
  return units;
}

// A line for each value that is known, with all its digits, and then the failure's own lines.
void PrintInFull(const Study& study, Evaluation evaluation) {
  const std::string detail =
      evaluation.failure ? std::exchange(evaluation.failure->detail, "") : "";
  const EvaluationColumns columns(study, {&evaluation, 1}, Detail::kEverything);
  const std::vector<Cell> cells = columns.Row(evaluation);
  std::map<std::string, std::string> units = UnitsByName(study);
  Record record;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] == Cell()) continue;
    const std::string& name = columns.names()[i];
    const auto* number = std::get_if<double>(&cells[i]);
    record.emplace_back(
        name, number == nullptr ? cells[i] : Cell(FormatNumber(*number) + " " + units[name]));
  }
  PrintRecord(record, Format::kTable);
  if (detail.empty()) return;
  Write("detail\n");
  for (const absl::string_view line :
       absl::StrSplit(absl::StripTrailingAsciiWhitespace(detail), '\n')) {
    Write("  " + Printable(absl::StrReplaceAll(line, {{"\t", "    "}, {"\r", ""}})) + "\n");
  }
}

class Show : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    syntax.AddArgument("ID", id_, "the evaluation, as `pareto history` numbers it").AtLeast(1);
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    const Study& study = opened.info.study;
    PARETOD_ASSIGN_OR_RETURN(const auto evaluation,
                             opened.client->GetEvaluation(opened.info.name, id_));
    if (format_ == Format::kTable) PrintInFull(study, evaluation);
    if (format_ == Format::kCsv)
      PrintEvaluations(study, {&evaluation, 1}, format_, Detail::kEverything);
    if (format_ == Format::kJson)
      Write(EvaluationJson(study, evaluation, Detail::kEverything) + "\n");
    return absl::OkStatus();
  }

 private:
  SessionArgument session_;
  CandidateId id_ = 0;
  Format format_ = Format::kTable;
};

}  // namespace

Command ShowCommand() {
  return {.name = "show",
          .group = Command::Group::kInspect,
          .summary = "print one evaluation in full",
          .details =
              "Gives its design and outputs with all their digits, who evaluated it, when, and in "
              "which folder. For a failure it gives the reason, and the last lines that the "
              "simulator wrote to standard error.",
          .examples = {"pareto show bracket 17"},
          .make = Make<Show>};
}

}  // namespace paretod::cli
