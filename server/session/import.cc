// How a session takes designs and results from outside.

#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "server/session/session.h"

namespace paretod {
namespace {

constexpr size_t kListedProblems = 100;

struct ValidRow {
  Design design;
  std::optional<Outcome> outcome;
};

absl::StatusOr<ValidRow> Validate(const Study& study, const Search& search, const ImportRow& row) {
  ValidRow valid;
  PARETOD_ASSIGN_OR_RETURN(valid.design, search.space().Accept(row.design));
  if (row.outputs || row.failure) {
    PARETOD_ASSIGN_OR_RETURN(valid.outcome, OutcomeOf(study, row));
  } else {
    PARETOD_RETURN_IF_ERROR(search.CheckExpressions(valid.design));
  }
  return valid;
}

}  // namespace

absl::StatusOr<ImportReply> Session::Import(const ImportRequest& request) {
  ImportReply reply;
  std::vector<ValidRow> rows;
  int64_t new_bare_rows = 0;
  for (int64_t index = 0; index < std::ssize(request.rows); ++index) {
    absl::StatusOr<ValidRow> row = Validate(study(), *search_, request.rows[index]);
    if (row.ok()) {
      if (!row->outcome && ledger_->Require(search_->Find(row->design)).empty()) ++new_bare_rows;
      rows.push_back(*std::move(row));
    } else if (std::cmp_less(reply.invalid++, kListedProblems)) {
      reply.problems.push_back({index, std::string(row.status().message())});
    }
  }
  if (new_bare_rows > std::max<int64_t>(Room(), 0)) {
    return absl::ResourceExhaustedError(
        absl::StrCat("rows: the session has room for ", std::max<int64_t>(Room(), 0),
                     " more designs without results; import the rest once those are evaluated"));
  }
  if (request.validate_only || (reply.invalid > 0 && !request.skip_invalid)) return reply;

  for (ValidRow& row : rows) {
    if (row.outcome) {
      const bool learnt = ImportEvaluated(std::move(row.design), *std::move(row.outcome));
      ++(learnt ? reply.evaluated : reply.known);
    } else {
      ++(ImportBare(std::move(row.design)) ? reply.queued : reply.known);
    }
  }
  if (reply.queued > 0) Reconsider();
  return reply;
}

bool Session::ImportBare(Design design) {
  if (!ledger_->Require(search_->Find(design)).empty()) return false;
  Adopt(std::move(design));
  return true;
}

bool Session::ImportEvaluated(Design design, Outcome outcome) {
  const bool informative = EventOf(outcome.failure) != Event::Kind::kLose;
  const std::vector<CandidateId> twins = ledger_->Require(search_->Find(design));
  for (const CandidateId id : twins) {
    if (ledger_->FindPending(id) != nullptr) {
      if (study().noisy || !informative) continue;
      Close(id, std::move(outcome), {.evaluator = Evaluator()});
      return true;
    }
    const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(id);
    if (!told || outcome.Matches(study(), told->evaluation)) return false;
    if (!study().noisy && outcome.Replaces(told->evaluation)) {
      Replace(told->evaluation, std::move(outcome), {.evaluator = Evaluator()});
      return true;
    }
  }
  if (!twins.empty() && !study().noisy) return false;
  Close(Adopt(std::move(design)), std::move(outcome), {});
  return true;
}

CandidateId Session::Adopt(Design design) {
  const CandidateId id = search_->Adopt(design);
  ledger_->Log(Event::Kind::kAdopt, id);
  ledger_->Add(id, std::move(design));
  return id;
}

}  // namespace paretod
