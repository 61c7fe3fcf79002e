// How results enter a session's history, and how failures leave it again.

#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/study/limits.h"
#include "server/session/session.h"

namespace paretod {
namespace {

using Stage = Pending::Stage;
using Verdict = Receipt::Verdict;

constexpr size_t kReceiptBytes = 20;
constexpr size_t kMessageBytes = 200;  // so that a whole batch of receipts fits a reply

}  // namespace

TellReply Session::Tell(const TellRequest& request) {
  TellReply reply;
  size_t bytes = 0;
  for (const Result& result : request.results) {
    Receipt& receipt = reply.receipts.emplace_back(Receive(result));
    receipt.message = Cut(std::move(receipt.message), kMessageBytes);
    bytes += kReceiptBytes + receipt.message.size();
  }
  if (request.ask) reply.ask = Ask(*request.ask, bytes);
  return reply;
}

Receipt Session::Receive(const Result& result) {
  const CandidateId id = result.id;
  if (!Exists(id)) return {id, Verdict::kInvalid, absl::StrCat("there is no candidate ", id)};
  Source source{
      .evaluator = result.evaluator, .duration = result.duration, .folder = result.folder};
  if (!result.lease_token.empty()) {
    const std::optional<LeaseToken> token = ParseToken(result.lease_token);
    if (!token || token->id != id) {
      return {id, Verdict::kInvalid, "the lease is for another design or another session"};
    }
    source.lease = token->lease;
  }
  absl::StatusOr<Outcome> outcome = OutcomeOf(study(), result);
  if (!outcome.ok()) return {id, Verdict::kInvalid, std::string(outcome.status().message())};

  std::string remark = std::move(outcome->remark);
  const Verdict verdict = Accept(id, *std::move(outcome), std::move(source));
  if (verdict == Verdict::kConflict) remark = "it already has another result, which stays";
  return {id, verdict, std::move(remark)};
}

Verdict Session::Accept(CandidateId id, Outcome outcome, Source source) {
  const StoredCandidate* candidate = ledger_->FindPending(id);
  if (candidate == nullptr) {
    const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(id);
    if (told && outcome.Matches(study(), told->evaluation)) return Verdict::kDuplicate;
    if (!told || !outcome.Replaces(told->evaluation)) return Verdict::kConflict;
    Replace(told->evaluation, std::move(outcome), std::move(source));
    return Verdict::kAccepted;
  }

  const Pending& pending = candidate->pending;
  const bool has_token = source.lease != 0;
  // A failure that was withdrawn or retried must not come back with a late repeat of its call.
  if (outcome.failure && has_token && source.lease < pending.first_lease)
    return Verdict::kDuplicate;
  if (outcome.failure && outcome.failure->kind == Failure::Kind::kTransient) {
    const bool live =
        pending.stage == Stage::kLeased && (!has_token || source.lease == pending.lease);
    if (!live) return Verdict::kDuplicate;
    if (pending.attempts < study().lease.attempts) {
      TakeBack(id, pending, Event::Kind::kRelease, outcome.failure->reason);
      return Verdict::kAccepted;
    }
  }
  Close(id, std::move(outcome), std::move(source));
  return Verdict::kAccepted;
}

void Session::Close(CandidateId id, Outcome outcome, Source source) {
  const Pending& pending = ledger_->FindPending(id)->pending;
  const bool by_holder = source.lease == 0 || source.lease == pending.lease;
  const bool imported = pending.stage == Stage::kQueued;
  const absl::Duration age = imported ? absl::ZeroDuration() : time_ - pending.start_time;
  Evaluation evaluation{
      .id = id,
      .status = Evaluation::Status::kFailed,
      .failure = std::move(outcome.failure),
      .extras_json = std::move(outcome.extras_json),
      .imported = imported,
      .attempts = pending.attempts,
      .evaluator = Cut(source.evaluator.value_or(by_holder ? pending.evaluator : Evaluator())),
      .folder = Cut(std::move(source.folder), limits::kReasonBytes),
      .start_time = time_ - std::clamp(source.duration.value_or(age), absl::ZeroDuration(),
                                       limits::kLongestLease),
      .end_time = time_};

  const Event::Kind event = EventOf(evaluation.failure);
  ledger_->Log(event, id);
  if (event == Event::Kind::kTell) {
    Search::Assessment assessment = search_->Tell(id, std::move(outcome.outputs));
    evaluation.outputs = std::move(assessment.outputs);
    evaluation.violation = assessment.violation;
    evaluation.status =
        assessment.violation > 0 ? Evaluation::Status::kInfeasible : Evaluation::Status::kOk;
    if (!imported && standing().proven == 0) standing().proven = id;
  } else if (event == Event::Kind::kFail) {
    search_->Fail(id);
  } else {
    search_->Lose(id);
  }
  if (evaluation.failure && !imported) last_failure_ = evaluation.failure;

  // Imports can make progress, but they never count towards a stall.
  int64_t& since_progress = standing().progress.since_progress;
  since_progress = std::min(since_progress + (imported ? 0 : 1), search_->since_progress());
  ledger_->Close({std::move(evaluation), source.lease});
}

void Session::Reopen(const Evaluation& evaluation, int64_t attempts) {
  ledger_->Log(Event::Kind::kReopen, evaluation.id, evaluation.failure->reason);
  ledger_->Reopen(evaluation, {.stage = evaluation.imported ? Stage::kQueued : Stage::kWaiting,
                               .attempts = attempts,
                               .first_lease = standing().last_lease + 1,
                               .start_time = evaluation.start_time});
  search_->Reopen(evaluation.id, evaluation.design);
}

void Session::Replace(const Evaluation& evaluation, Outcome outcome, Source source) {
  Reopen(evaluation, evaluation.attempts);
  if (!source.evaluator) source.evaluator = evaluation.evaluator;
  Close(evaluation.id, std::move(outcome), std::move(source));
}

}  // namespace paretod
