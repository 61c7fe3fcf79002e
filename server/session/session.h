#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/study/calls.h"
#include "server/session/checkpoints.h"
#include "server/session/context.h"
#include "server/session/leases.h"
#include "server/session/ledger.h"
#include "server/session/outcome.h"

namespace paretod {

// The rules of one session: leases, attempts, the budget and the stop rules. It works in batches:
// Begin, any number of calls, Commit. No answer may be shown to a caller before Commit has
// succeeded, and if that fails the session must be loaded again. A call that returns an error has
// changed nothing. For one thread at a time.
class Session {
 public:
  // Every stored lease starts afresh in `deadlines`, so that an outage expires none.
  static absl::StatusOr<std::unique_ptr<Session>> Load(const Context& context, SessionKey key,
                                                       Deadlines& deadlines);

  // Counts the time that has passed, and ends the leases that have run out.
  void Begin();
  absl::Status Commit();

  // For evaluators; in leasing.cc and telling.cc. The requests must have passed CheckAsk.
  AskReply Ask(const AskRequest& request, size_t bytes_taken = 0);
  TellReply Tell(const TellRequest& request);
  int64_t Release(const ReleaseRequest& request);
  // Gives an expired lease back to its holder, unless its candidate has moved on.
  void Revive(const LeaseToken& token);

  // For operators; in steering.cc and import.cc.
  absl::StatusOr<SessionInfo> Update(const SessionUpdate& update);
  absl::Status Cancel(CandidateId id);
  absl::StatusOr<int64_t> Retry(std::vector<CandidateId> ids, bool all_failed);
  absl::StatusOr<ImportReply> Import(const ImportRequest& request);

  // The answer to an Ask that gets nothing.
  AskReply EmptyReply() const;
  const Ledger& ledger() const { return *ledger_; }
  Checkpoints& checkpoints() { return checkpoints_; }

  // Whether it must stay in memory to watch the clock.
  bool keeps_time() const;
  // When it needs a batch though no call comes, leases aside.
  absl::Duration NextDue() const;

 private:
  // Where a result came from.
  struct Source {
    LeaseNumber lease = 0;
    std::optional<Evaluator> evaluator;
    std::optional<absl::Duration> duration;
    std::string folder;
  };

  Session(const Context& context, std::unique_ptr<Ledger> ledger, Recovery recovery,
          std::vector<CandidateId> stored_archive, Deadlines& deadlines);

  const Study& study() const { return *ledger_->study(); }
  Standing& standing() { return ledger_->standing(); }
  const Standing& standing() const { return ledger_->standing(); }
  bool Exists(CandidateId id) const;
  // How many more candidates may be pending or queued.
  int64_t Room() const;
  LeaseToken TokenOf(CandidateId id, LeaseNumber lease) const;
  // Nothing unless the text names a lease of one of our candidates.
  std::optional<LeaseToken> ParseToken(const std::string& text) const;
  void TimeLease(CandidateId id, const std::optional<Pending>& pending, absl::Duration now);

  // In leasing.cc.
  std::optional<CandidateId> NextToIssue();
  Candidate Issue(CandidateId id, Pending lease);
  void Expire(CandidateId id);
  // Ends a lease, and leaves its candidate to be issued again.
  void TakeBack(CandidateId id, Pending pending, Event::Kind why, std::string note);

  // In telling.cc.
  Receipt Receive(const Result& result);
  Receipt::Verdict Accept(CandidateId id, Outcome outcome, Source source);
  void Close(CandidateId id, Outcome outcome, Source source);
  // Takes a failure out of the history, and leaves its candidate to be issued again.
  void Reopen(const Evaluation& evaluation, int64_t attempts);
  void Replace(const Evaluation& evaluation, Outcome outcome, Source source);

  // In import.cc. Each says whether the session has learnt something.
  bool ImportBare(Design design);
  bool ImportEvaluated(Design design, Outcome outcome);
  CandidateId Adopt(Design design);

  // In steering.cc.
  bool Exhausted() const;
  void Enter(SessionState state, StateReason reason, std::string message);
  // Finishes, pauses or resumes, as the rules say.
  void ApplyRules();
  // Lets a session that a rule has finished go on, if that rule no longer holds.
  void Reconsider();

  const Context context_;
  Deadlines& deadlines_;
  const std::unique_ptr<Ledger> ledger_;
  Checkpoints checkpoints_;
  const std::unique_ptr<Search> search_;
  const size_t candidate_bytes_;               // at most, in a reply
  const std::optional<int64_t> design_count_;  // if the space can be used up

  absl::Duration now_;  // when the batch began
  absl::Time time_;
  absl::Duration last_commit_;
  SessionState logged_state_;
  bool found_no_design_;  // when it last looked for one
  std::optional<Failure> last_failure_;
};

// Refuses a request that is out of bounds, and cuts the evaluator's names to length.
absl::Status CheckAsk(AskRequest& request);

}  // namespace paretod
