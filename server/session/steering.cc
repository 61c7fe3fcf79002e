// How a session's state changes: by its rules, and by its operator.

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/search/validation.h"
#include "core/study/limits.h"
#include "server/session/findings.h"
#include "server/session/session.h"
#include "server/session/stop_rules.h"

namespace paretod {
namespace {

using State = SessionState;

constexpr int64_t kSuspiciousFailures = 20;

bool LooksBroken(const Standing& standing) {
  return standing.progress.failed >= kSuspiciousFailures && standing.proven == 0 &&
         !standing.failures_excused;
}

std::string ExplainFailures(int64_t count, const std::optional<Failure>& last) {
  std::string message = absl::StrCat(count, " evaluations have failed and none has succeeded.");
  if (!last) return message;
  absl::StrAppend(&message, " The last: ", last->reason);
  absl::string_view line = absl::StripAsciiWhitespace(last->detail);
  line.remove_prefix(line.rfind('\n') + 1);
  if (line.empty() || last->reason.find(std::string(line)) != std::string::npos) return message;
  return absl::StrCat(message, " (", Cut(std::string(line), limits::kReasonBytes), ")");
}

Study WithNewRules(Study study, const SessionUpdate& update) {
  study.stop.evaluations = update.stop_evaluations.value_or(study.stop.evaluations);
  study.stop.time = update.stop_time.value_or(study.stop.time);
  study.stop.stall = update.stop_stall.value_or(study.stop.stall);
  study.lease.duration = update.lease_duration.value_or(study.lease.duration);
  study.lease.attempts = update.lease_attempts.value_or(study.lease.attempts);
  return study;
}

std::string Describe(const StopRules& stop, const LeaseRules& lease) {
  std::string text;
  if (stop.evaluations) absl::StrAppend(&text, "stop.evaluations=", *stop.evaluations, " ");
  if (stop.time) absl::StrAppend(&text, "stop.time=", absl::FormatDuration(*stop.time), " ");
  if (stop.stall) absl::StrAppend(&text, "stop.stall=", *stop.stall, " ");
  return absl::StrCat(text, "lease.duration=", absl::FormatDuration(lease.duration),
                      " lease.attempts=", lease.attempts);
}

}  // namespace

absl::StatusOr<SessionInfo> Session::Update(const SessionUpdate& update) {
  Study wanted = WithNewRules(study(), update);
  PARETOD_RETURN_IF_ERROR(ToStatus(FindFault(wanted.stop, wanted.lease)));
  const Progress& progress = standing().progress;
  const int64_t charged = progress.evaluations + progress.pending;
  if (wanted.stop.evaluations.value_or(charged) < charged) {
    return absl::FailedPreconditionError(
        absl::StrCat("stop.evaluations: it is the total, and ", charged,
                     " are done or under way; use at least that, or stop the session"));
  }
  const State before = standing().state;
  const bool new_stop_rules = wanted.stop != study().stop;
  const std::optional<Ending> ending = FindEnding(wanted.stop, progress, Exhausted());
  if (before == State::kFinished && ending && update.state.value_or(before) != before &&
      !new_stop_rules) {
    return absl::FailedPreconditionError(
        absl::StrCat("the session has finished. ", ending->message, " To go on, ", ending->mend));
  }

  if (wanted != study()) {
    ledger_->Log(Event::Kind::kUpdate, 0, Describe(wanted.stop, wanted.lease));
    ledger_->SetStudy(std::move(wanted));
  }
  const bool goes_on = before == State::kFinished && new_stop_rules;
  const State state = update.state.value_or(goes_on ? State::kRunning : before);
  if (state == State::kRunning && before != state) {
    if (standing().reason == StateReason::kFailures) standing().failures_excused = true;
    Enter(state, StateReason::kNone, "");
  } else if (state == State::kPaused && update.state) {
    Enter(state, StateReason::kOperator, "The operator paused it.");
  } else if (state == State::kFinished && before != state) {
    Enter(state, StateReason::kOperator, "The operator stopped it.");
  }
  ApplyRules();
  SessionInfo info = InfoOf({ledger_->key(), ledger_->name(), ledger_->uid(), study(),
                             ledger_->create_time(), standing()});
  if (const CandidateId proven = standing().proven) {
    info.proven_design = ledger_->Require(ledger_->DesignOf(proven));
  }
  return info;
}

absl::Status Session::Cancel(CandidateId id) {
  if (!Exists(id)) return absl::NotFoundError(absl::StrCat("there is no candidate ", id));
  Outcome cancellation{.failure = Failure{Failure::Kind::kCancelled, "cancelled by the operator"}};
  if (ledger_->FindPending(id) != nullptr) {
    Close(id, std::move(cancellation), {});
    return absl::OkStatus();
  }
  const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(id);
  if (told && cancellation.Matches(study(), told->evaluation)) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("candidate ", id, " already has its result"));
}

absl::StatusOr<int64_t> Session::Retry(std::vector<CandidateId> ids, bool all_failed) {
  for (const CandidateId id : ids) {
    if (!Exists(id)) return absl::NotFoundError(absl::StrCat("there is no candidate ", id));
    const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(id);
    if (told && !told->evaluation.failure) {
      return absl::FailedPreconditionError(
          absl::StrCat("evaluation ", id, " did not fail, and only failures can be retried"));
    }
  }
  if (all_failed) std::ranges::copy(ledger_->RetriableFailures(), std::back_inserter(ids));
  std::ranges::sort(ids);
  int64_t retried = 0;
  for (const CandidateId id : ids) {
    if (Room() <= 0) break;
    const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(id);
    if (!told || !told->evaluation.failure) continue;
    Reopen(told->evaluation, 0);
    ++retried;
  }
  if (retried > 0) Reconsider();
  return retried;
}

bool Session::Exhausted() const {
  return found_no_design_ ||
         (design_count_ && std::ssize(search_->fingerprints()) >= *design_count_);
}

void Session::Enter(State state, StateReason reason, std::string message) {
  if (standing().state == state && standing().reason == reason) return;
  ledger_->Log(Event::Kind::kUpdate, 0, absl::StrCat("state=", NameOf(state)));
  standing().state = state;
  standing().reason = reason;
  standing().message = std::move(message);
}

void Session::ApplyRules() {
  const Standing& now = standing();
  if (now.state == State::kFinished) return;
  if (std::optional<Ending> ending = FindEnding(study().stop, now.progress, Exhausted())) {
    Enter(State::kFinished, ending->reason, std::move(ending->message));
  } else if (now.state == State::kRunning && LooksBroken(now)) {
    Enter(State::kPaused, StateReason::kFailures,
          ExplainFailures(now.progress.failed, last_failure_));
  } else if (now.reason == StateReason::kFailures && !LooksBroken(now)) {
    Enter(State::kRunning, StateReason::kNone, "");
  }
}

void Session::Reconsider() {
  if (standing().state == State::kFinished && standing().reason != StateReason::kOperator &&
      !FindEnding(study().stop, standing().progress, Exhausted())) {
    Enter(State::kRunning, StateReason::kNone, "");
  }
  ApplyRules();
}

}  // namespace paretod
