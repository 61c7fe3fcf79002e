// How a session's candidates go out to evaluators, and come back without a result.

#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/study/limits.h"
#include "server/log/log.h"
#include "server/session/session.h"

namespace paretod {
namespace {

using Stage = Pending::Stage;

// Past this, an Ask makes do with the candidates that it has.
constexpr absl::Duration kLongestAsk = absl::Seconds(5);

}  // namespace

absl::Status CheckAsk(AskRequest& request) {
  if (request.request_id.size() > limits::kNameBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("request_id: use at most ", limits::kNameBytes, " bytes"));
  }
  if (request.lease_duration && (*request.lease_duration < limits::kShortestLease ||
                                 *request.lease_duration > limits::kLongestLease)) {
    return absl::InvalidArgumentError(
        absl::StrCat("lease_duration: use ", absl::FormatDuration(limits::kShortestLease), " to ",
                     absl::FormatDuration(limits::kLongestLease)));
  }
  request.evaluator = Cut(std::move(request.evaluator));
  request.wait = std::min(request.wait, limits::kLongestWait);
  return absl::OkStatus();
}

AskReply Session::Ask(const AskRequest& request, size_t bytes_taken) {
  std::vector<Candidate> candidates;
  for (const CandidateId id : ledger_->LeasedUnder(request.request_id)) {
    candidates.push_back(Issue(id, ledger_->FindPending(id)->pending));
  }
  ApplyRules();
  if (candidates.empty() && standing().state == SessionState::kRunning) {
    const size_t bytes = limits::kReplyBytes - std::min(bytes_taken, limits::kReplyBytes);
    const size_t fitting = std::clamp<size_t>(bytes / candidate_bytes_, 1, limits::kBatch);
    const int64_t count = std::min(request.count, static_cast<int64_t>(fitting));
    const absl::Duration enough = context_.clock.Steady() + kLongestAsk;
    while (const std::optional<CandidateId> id = NextToIssue()) {
      const Pending& before = ledger_->FindPending(*id)->pending;
      candidates.push_back(
          Issue(*id, {.stage = Stage::kLeased,
                      .attempts = before.attempts + 1,
                      .first_lease = before.first_lease,
                      .lease = ++standing().last_lease,
                      .request_id = request.request_id,
                      .evaluator = request.evaluator,
                      .duration = request.lease_duration.value_or(study().lease.duration),
                      .start_time = time_}));
      if (std::ssize(candidates) >= count || context_.clock.Steady() > enough) break;
    }
    ApplyRules();
  }
  AskReply reply = EmptyReply();
  reply.candidates = std::move(candidates);
  return reply;
}

AskReply Session::EmptyReply() const {
  return {.state = standing().state, .reason = standing().reason, .message = standing().message};
}

std::optional<CandidateId> Session::NextToIssue() {
  if (const std::optional<CandidateId> again = ledger_->FirstAt(Stage::kWaiting)) return again;
  const Progress& progress = standing().progress;
  const std::optional<int64_t>& budget = study().stop.evaluations;
  if (budget && progress.evaluations + progress.pending >= *budget) return std::nullopt;
  if (const std::optional<CandidateId> queued = ledger_->FirstAt(Stage::kQueued)) return queued;
  if (Room() <= 0 || ledger_->spoilt()) return std::nullopt;

  const bool was_blocked = search_->blocked();
  Search::Proposal proposal = ledger_->Require(search_->Propose());
  if (ledger_->spoilt()) return std::nullopt;
  found_no_design_ = proposal.kind == Search::Proposal::Kind::kExhausted;
  if (proposal.kind != Search::Proposal::Kind::kDesign) {
    if (!was_blocked) ledger_->Log(Event::Kind::kWait);
    return std::nullopt;
  }
  ledger_->Log(Event::Kind::kPropose, proposal.id);
  ledger_->Add(proposal.id, std::move(proposal.design));
  return proposal.id;
}

Candidate Session::Issue(CandidateId id, Pending lease) {
  Candidate candidate{id, ledger_->FindPending(id)->design,
                      Lease{TokenOf(id, lease.lease).ToString(), lease.attempts, lease.duration,
                            lease.evaluator, lease.start_time}};
  ledger_->Move(id, std::move(lease));
  return candidate;
}

int64_t Session::Release(const ReleaseRequest& request) {
  int64_t released = 0;
  for (const std::string& text : request.lease_tokens) {
    const std::optional<LeaseToken> token = ParseToken(text);
    if (!token) continue;
    if (const StoredCandidate* candidate = ledger_->FindPending(token->id)) {
      Pending pending = candidate->pending;
      if (pending.stage != Stage::kLeased || pending.lease != token->lease) continue;
      --pending.attempts;
      TakeBack(token->id, std::move(pending), Event::Kind::kRelease, "");
      ++released;
    } else if (request.withdraw_failures) {
      const std::optional<StoredEvaluation> told = ledger_->EvaluationOf(token->id);
      if (!told || !told->evaluation.failure || told->lease != token->lease) continue;
      Reopen(told->evaluation, std::max<int64_t>(told->evaluation.attempts - 1, 0));
      Reconsider();
      ++released;
    }
  }
  return released;
}

void Session::Revive(const LeaseToken& token) {
  const StoredCandidate* candidate = ledger_->FindPending(token.id);
  if (candidate == nullptr || token != TokenOf(token.id, candidate->pending.lease)) return;
  Pending pending = candidate->pending;
  pending.stage = Stage::kLeased;
  ledger_->Move(token.id, std::move(pending));
}

void Session::Expire(CandidateId id) {
  const Pending& pending = ledger_->pending().at(id).pending;
  log::Write(log::Level::kInfo, "a lease expired",
             {{"session", ledger_->name()},
              {"candidate", absl::StrCat(id)},
              {"evaluator", pending.evaluator.name}});
  if (pending.attempts < study().lease.attempts) {
    return TakeBack(id, pending, Event::Kind::kExpire, pending.evaluator.name);
  }
  ledger_->Log(Event::Kind::kExpire, id, pending.evaluator.name);
  Close(id, {.failure = Failure{Failure::Kind::kExpired, "its last lease expired"}}, {});
}

void Session::TakeBack(CandidateId id, Pending pending, Event::Kind why, std::string note) {
  pending.stage = Stage::kWaiting;
  if (why != Event::Kind::kExpire) pending.lease = 0;  // so that no heartbeat revives it
  ledger_->Log(why, id, std::move(note));
  ledger_->Move(id, std::move(pending));
}

}  // namespace paretod
