#include <algorithm>
#include <optional>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/cli/sessions.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::cli {
namespace {

class Import : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    syntax.AddArgument("FILE", path_,
                       "CSV, TSV, JSON or a MOEA Framework result set; - is standard input");
    syntax.AddFlag("--skip-invalid", how_.skip_invalid,
                   "import the rows that fit, and count the others");
    syntax.AddFlag("--designs-only", options_.designs_only,
                   "ignore the results, and evaluate every design afresh");
    syntax
        .AddOption("--decimal", "MARK", decimal_,
                   "point or comma, where the file's own numbers leave it open")
        .OneOf({"point", "comma"});
    syntax.AddFlag("--dry-run", how_.validate_only, "only check the file");
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    if (decimal_) options_.decimal_mark = decimal_ == "point" ? '.' : ',';
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    PARETOD_ASSIGN_OR_RETURN(ImportFile file, ReadImportFile(path_, opened.info.study, options_));
    NoteOtherColumns(file);
    PARETOD_ASSIGN_OR_RETURN(const auto pending, opened.client->ListCandidates(opened.info.name));
    RestoreDigits(pending, file);
    const auto rows = static_cast<int64_t>(file.table.row_count());
    const absl::StatusOr<ImportReply> reply =
        ImportRows(*opened.client, opened.info.name, std::move(file), how_);
    if (absl::IsInvalidArgument(reply.status())) {
      return absl::InvalidArgumentError(
          absl::StrCat(reply.status().message(),
                       "\nMend the file, or import the other rows with --skip-invalid."));
    }
    PARETOD_RETURN_IF_ERROR(reply.status());
    if (how_.validate_only) {
      Say(absl::StrCat(Counted(rows - reply->invalid, "row"), " of ", rows,
                       " would fit. Nothing was imported."));
      return absl::OkStatus();
    }
    PrintRecord({{"evaluated", reply->evaluated},
                 {"queued", reply->queued},
                 {"known", reply->known},
                 {"invalid", reply->invalid}},
                format_);
    if (reply->queued == 0) return absl::OkStatus();
    PARETOD_ASSIGN_OR_RETURN(const SessionInfo info,
                             opened.client->GetSession(opened.info.name, Client::View::kBasic));
    if (info.state == SessionState::kFinished) Say(session_.ExplainFinish(info));
    return absl::OkStatus();
  }

 private:
  // A misspelt heading would otherwise pass unseen.
  static void NoteOtherColumns(const ImportFile& file) {
    constexpr size_t kMostNamed = 8;
    std::vector<std::string> names;
    for (const std::string& column : file.other_columns) {
      if (names.size() <= kMostNamed)
        names.push_back(names.size() < kMostNamed ? Quoted(column) : "...");
    }
    if (names.empty()) return;
    const bool has_results = std::ranges::any_of(
        file.rows, [](const ImportRow& row) { return row.outputs || row.failure; });
    Say(absl::StrCat(
        "The study does not name these columns, so they are ",
        has_results ? "kept as extra outputs: " : "ignored: ", absl::StrJoin(names, ", ")));
  }

  SessionArgument session_;
  std::string path_;
  ImportOptions options_;
  ImportRequest how_;
  std::optional<std::string> decimal_;
  Format format_ = Format::kTable;
};

}  // namespace

Command ImportCommand() {
  return {.name = "import",
          .group = Command::Group::kByHand,
          .summary = "add known results, or designs to try first",
          .details =
              "Rows with results are learnt from, and cost no budget. Rows without are evaluated "
              "before anything that the engine proposes. Columns are matched by name, in any order "
              "and letter case.\n\nOne row that does not fit keeps them all out, and importing a "
              "file twice adds nothing. It prints how many rows were evaluated ones, queued, known "
              "already and invalid.",
          .examples = {"pareto import bracket known.csv",
                       "pareto history old --format csv | pareto import new - --skip-invalid"},
          .make = Make<Import>};
}

}  // namespace paretod::cli
