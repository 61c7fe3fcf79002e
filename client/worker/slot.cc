#include "client/worker/slot.h"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"

namespace paretod::worker {
namespace {

constexpr absl::Duration kAskWait = absl::Seconds(30);
// A finished session may be extended while another slot is still at work.
constexpr absl::Duration kPauseWhenFinished = absl::Seconds(1);
// Less work than this is as cheap to repeat as to write down before every call.
constexpr absl::Duration kWorthSpooling = absl::Milliseconds(20);
constexpr int kMostDoublings = 5;

bool Is(const Result& result, Failure::Kind kind) {
  return result.failure && result.failure->kind == kind;
}

}  // namespace

Slot::Slot(Crew& crew, const Simulators& simulators, int number)
    : crew_(crew),
      simulator_(simulators.at(number)),
      number_(number),
      retry_delay_(simulators.settings().retry_delay),
      evaluator_{absl::StrCat(HostName(), ":", getpid(), "/", number), HostName()},
      spool_(crew.spool, number),
      pace_(crew.max_batch) {}

void Slot::Run() {
  absl::Status status;
  while (status.ok() && !crew_.shift.over() && crew_.shift.TimeToStart() > absl::ZeroDuration()) {
    status = Step();
  }
  if (status.ok() && !crew_.shift.over()) status = GiveBack();
  if (!status.ok()) crew_.shift.Fail(status);
  crew_.shift.RetireSlot();
}

absl::Status Slot::Step() {
  if (waiting().empty()) {
    PARETOD_RETURN_IF_ERROR(Examine());
    return crew_.shift.over() ? absl::OkStatus() : Ask();
  }
  PARETOD_RETURN_IF_ERROR(EvaluateNext());
  if (crew_.shift.over()) return absl::OkStatus();
  const bool failed = !results_.empty() && results_.back().failure;
  if (failed && Is(results_.back(), Failure::Kind::kTransient)) {
    PARETOD_RETURN_IF_ERROR(GiveBack());
    BackOff();
    return absl::OkStatus();
  }
  if (waiting().empty()) {
    return Tell(/*ask=*/!crew_.health.in_doubt() &&
                crew_.shift.TimeToStart() > absl::ZeroDuration());
  }
  // Others may be idle, while we have turned slow or are about to test ourselves.
  if (SteadyNow() - batch_start_ > Pace::kSlow || crew_.health.in_doubt()) return GiveBack();
  return failed ? Tell(/*ask=*/false) : absl::OkStatus();
}

absl::Status Slot::Examine() {
  return crew_.health.Examine([this](const Design& proven) {
    crew_.heartbeats.Begin(number_, "");
    return Evaluate(0, proven);
  });
}

absl::Status Slot::EvaluateNext() {
  const Candidate& candidate = batch_[next_];
  if (crew_.heartbeats.Begin(number_, candidate.lease->token)) {
    const absl::Time start = SteadyNow();
    absl::StatusOr<Outcome> outcome = Evaluate(candidate.id, candidate.design);
    if (outcome.ok()) {
      Record(candidate, *std::move(outcome), SteadyNow() - start);
    } else if (crew_.shift.over() || !absl::IsCancelled(outcome.status())) {
      return outcome.status();
    }
  }
  ++next_;
  return absl::OkStatus();
}

absl::StatusOr<Outcome> Slot::Evaluate(CandidateId id, const Design& design) {
  if (!crew_.space.Accept(design).ok()) {
    return absl::FailedPreconditionError("the session has been replaced by one of another study");
  }
  const Shift::Busy busy(crew_.shift);
  return simulator_.Evaluate(id, design, interruption());
}

void Slot::Record(const Candidate& candidate, Outcome outcome, absl::Duration duration) {
  const Result& result = results_.emplace_back(Result{.id = candidate.id,
                                                      .lease_token = candidate.lease->token,
                                                      .outputs = std::move(outcome.outputs),
                                                      .failure = std::move(outcome.failure),
                                                      .extras_json = std::move(outcome.extras_json),
                                                      .folder = std::move(outcome.folder),
                                                      .evaluator = evaluator_,
                                                      .duration = duration});
  for (const std::string& warning : outcome.warnings) {
    crew_.link.NotifyOnce(Link::News::kWarning, warning, "Warning: " + warning);
  }
  crew_.health.Count(result);
  if (!result.failure) pace_.CountSuccess(duration);
  const bool transient = Is(result, Failure::Kind::kTransient);
  transients_ = transient ? transients_ + 1 : 0;
  if (!transient) crew_.shift.Count(duration, result.failure.has_value());
  if (!result.failure) return;
  crew_.link.NotifyOnce(
      Link::News::kFailure, result.failure->reason,
      absl::StrCat("Candidate ", result.id, transient ? " asks for another try: " : " failed: ",
                   DescribeFailure(*result.failure, result.folder)));
}

absl::Status Slot::Tell(bool ask) {
  if (!results_.empty()) {
    TellRequest request{.results = results_};
    if (ask) request.ask = NewAsk();
    const absl::Time start = SteadyNow();
    if (start - batch_start_ >= kWorthSpooling) KeepResults(/*sync=*/false);
    PARETOD_ASSIGN_OR_RETURN(TellReply reply,
                             crew_.link.Tell(request, [this] { KeepResults(/*sync=*/true); }));
    pace_.CountCall(SteadyNow() - start);
    results_.clear();
    spool_.ForgetResults();
    if (reply.ask) return Take(*std::move(reply.ask));
  }
  if (waiting().empty()) crew_.heartbeats.Hold(number_, {});
  return absl::OkStatus();
}

absl::Status Slot::Ask() {
  AskRequest request = NewAsk();
  // The server holds a call through a pause, of which we want to hear first.
  if (was_refused_)
    request.wait = std::clamp(crew_.shift.TimeToStart(), absl::ZeroDuration(), kAskWait);
  PARETOD_ASSIGN_OR_RETURN(AskReply reply, crew_.link.Ask(request));
  const bool finished = reply.candidates.empty() && reply.state == SessionState::kFinished;
  PARETOD_RETURN_IF_ERROR(Take(std::move(reply)));
  if (!finished) return absl::OkStatus();
  // Failures that turn out to be ours open the session again.
  PARETOD_RETURN_IF_ERROR(Examine());
  crew_.shift.FinishIfIdle();
  crew_.shift.stop().Wait(kPauseWhenFinished);
  return absl::OkStatus();
}

AskRequest Slot::NewAsk() {
  open_request_ = crew_.link.NewRequestId();
  spool_.KeepLeases({}, open_request_);
  return {.count = pace_.BatchSize(), .request_id = open_request_, .evaluator = evaluator_};
}

absl::Status Slot::Take(AskReply reply) {
  open_request_.clear();
  batch_ = std::move(reply.candidates);
  was_refused_ = batch_.empty();
  next_ = 0;
  batch_start_ = SteadyNow();
  crew_.heartbeats.Hold(number_, batch_);
  spool_.KeepLeases(WaitingTokens(), "");
  if (reply.state != SessionState::kPaused || !batch_.empty()) return absl::OkStatus();
  if (reply.reason == StateReason::kFailures) {
    PARETOD_RETURN_IF_ERROR(crew_.health.ExplainPause(reply.message));
  }
  crew_.link.NotifyOnce(Link::News::kWaiting, "paused",
                        "Waiting while the session is paused. " + reply.message);
  return absl::OkStatus();
}

// Tells what is done, and releases the rest of the batch.
absl::Status Slot::GiveBack() {
  PARETOD_RETURN_IF_ERROR(Tell(/*ask=*/false));
  if (waiting().empty()) return absl::OkStatus();
  PARETOD_RETURN_IF_ERROR(crew_.link.Release({WaitingTokens()}));
  next_ = batch_.size();
  crew_.heartbeats.Hold(number_, {});
  return absl::OkStatus();
}

// Without it, a licence server that is away for a second would use up every attempt.
void Slot::BackOff() {
  const absl::Duration pause = retry_delay_ * (1 << std::min(transients_ - 1, kMostDoublings));
  crew_.shift.stop().Wait(std::min(pause, crew_.shift.TimeToStart()));
}

void Slot::KeepResults(bool sync) {
  absl::Status status = spool_.KeepResults(results_);
  if (status.ok() && sync) status = spool_.Sync();
  if (status.ok()) return;
  crew_.link.NotifyOnce(
      Link::News::kWaiting, "spool",
      absl::StrCat("Warning: results wait in memory alone, since we ", status.message()));
}

std::vector<std::string> Slot::WaitingTokens() const {
  std::vector<std::string> tokens;
  tokens.reserve(waiting().size());
  for (const Candidate& candidate : waiting()) tokens.push_back(candidate.lease->token);
  return tokens;
}

Unsettled Slot::Leave(const std::vector<std::string>& withdrawn) {
  Unsettled owed{.lease_tokens = WaitingTokens()};
  if (!open_request_.empty()) owed.request_ids = {open_request_};
  for (Result& result : results_) {
    if (std::ranges::count(withdrawn, result.lease_token) > 0) {
      owed.lease_tokens.push_back(result.lease_token);
    } else {
      owed.results.push_back(std::move(result));
    }
  }
  results_ = owed.results;
  results_.empty() ? spool_.ForgetResults() : KeepResults(/*sync=*/true);
  if (owed.lease_tokens.empty() && open_request_.empty()) {
    spool_.ForgetLeases();
  } else {
    spool_.KeepLeases(owed.lease_tokens, open_request_);
  }
  return owed;
}

void Slot::Settled() {
  spool_.ForgetResults();
  spool_.ForgetLeases();
}

}  // namespace paretod::worker
