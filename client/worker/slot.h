#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/worker/health.h"
#include "client/worker/heartbeats.h"
#include "client/worker/link.h"
#include "client/worker/pace.h"
#include "client/worker/shift.h"
#include "client/worker/spool.h"
#include "core/space/space.h"

namespace paretod::worker {

// What the slots of one worker share.
struct Crew {
  Crew(Client& client, const SessionInfo& session, const WorkerOptions& options, Event& stop,
       int slots)
      : max_batch(options.max_batch),
        space(session.study.variables),
        spool(options.spool, session.uid),
        link(client, session, stop, options.notify),
        shift(options, stop, slots),
        heartbeats(link, shift, slots),
        health(link, shift) {}

  const int64_t max_batch;
  const Space space;
  const Spool spool;
  Link link;
  Shift shift;
  Heartbeats heartbeats;
  Health health;
};

// Feeds one simulator: asks, evaluates and tells, on a thread of its own.
class Slot {
 public:
  Slot(Crew& crew, const Simulators& simulators, int number);

  // Returns when the shift is over, or has no time for another evaluation.
  void Run();

  // Afterwards: what it still owes, which it also leaves in the spool until it is Settled. That is
  // without the failures that are being `withdrawn`.
  Unsettled Leave(const std::vector<std::string>& withdrawn);
  void Settled();

 private:
  absl::Status Step();
  absl::Status Examine();
  absl::Status EvaluateNext();
  absl::StatusOr<Outcome> Evaluate(CandidateId id, const Design& design);
  void Record(const Candidate& candidate, Outcome outcome, absl::Duration duration);
  absl::Status Tell(bool ask);
  absl::Status Ask();
  AskRequest NewAsk();
  absl::Status Take(AskReply reply);
  absl::Status GiveBack();
  void BackOff();
  void KeepResults(bool sync);
  std::span<const Candidate> waiting() const { return std::span(batch_).subspan(next_); }
  std::vector<std::string> WaitingTokens() const;
  Interruption interruption() const {
    return {crew_.shift.stop(), crew_.heartbeats.unwanted(number_)};
  }

  Crew& crew_;
  Simulator& simulator_;
  const int number_;
  const absl::Duration retry_delay_;
  const Evaluator evaluator_;
  SpoolEntry spool_;
  Pace pace_;

  std::vector<Candidate> batch_;
  size_t next_ = 0;
  bool was_refused_ = false;  // the last ask brought nothing
  absl::Time batch_start_;
  std::string open_request_;     // the id of an ask that has had no answer
  std::vector<Result> results_;  // not yet acknowledged
  int transients_ = 0;           // in a row
};

}  // namespace paretod::worker
