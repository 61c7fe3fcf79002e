#include "client/worker/health.h"

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"

namespace paretod::worker {
namespace {

constexpr size_t kFailuresBeforeSelfTest = 5;
constexpr absl::Duration kLookInterval = absl::Milliseconds(250);
// A script whose solver dies of the scheduler's signal exits like one whose solver has crashed, and
// may do so just before the signal reaches us.
constexpr absl::Duration kPreemptionWindow = absl::Seconds(1);

}  // namespace

void Health::Count(const Result& result) {
  const std::lock_guard lock(mutex_);
  if (broken_ && !result.failure) return;
  if (!result.failure) streak_.clear();
  if (!result.failure || !result.failure->blames_design()) return;
  streak_.push_back({result.lease_token, SteadyNow()});
  last_failure_ = DescribeFailure(*result.failure, result.folder);
}

bool Health::in_doubt() const {
  const std::lock_guard lock(mutex_);
  return streak_.size() >= kFailuresBeforeSelfTest;
}

absl::Status Health::Examine(const Evaluate& evaluate) {
  if (!in_doubt()) return absl::OkStatus();
  const std::lock_guard turn(turn_);
  while (in_doubt() && !shift_.over() && shift_.TimeToStart() > absl::ZeroDuration()) {
    PARETOD_ASSIGN_OR_RETURN(const SessionInfo session, link_.GetSession());
    if (session.proven_design) {
      PARETOD_ASSIGN_OR_RETURN(const Outcome outcome, evaluate(*session.proven_design));
      Judge(outcome);
      break;
    }
    if (session.progress.leased == 0 || session.state != SessionState::kRunning) break;
    link_.NotifyOnce(Link::News::kWaiting, "proof",
                     "Nothing has worked yet; waiting for the evaluations that are under way.");
    shift_.stop().Wait(kLookInterval);
  }
  return absl::OkStatus();
}

void Health::Judge(const Outcome& outcome) {
  const std::lock_guard lock(mutex_);
  broken_ = outcome.failure && outcome.failure->blames_design();
  if (!broken_) return streak_.clear();
  shift_.Fail(absl::FailedPreconditionError(
      "this worker also fails on a design that is known to work, so it has stopped and given its "
      "candidates back: " +
      DescribeFailure(*outcome.failure, outcome.folder)));
}

absl::Status Health::ExplainPause(const std::string& message) const {
  const std::lock_guard lock(mutex_);
  if (streak_.empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("the session has paused. ", message,
                                                    "\nThe last failure here: ", last_failure_));
}

void Health::NoteEnd() {
  const absl::StatusOr<WorkReport> report = shift_.Report();
  const std::lock_guard lock(mutex_);
  if (report.ok() && report->ending == Ending::kStopped) end_time_ = SteadyNow();
}

std::vector<std::string> Health::FailuresToWithdraw() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> tokens;
  for (const Told& told : streak_) {
    if (broken_ || told.time > end_time_ - kPreemptionWindow) tokens.push_back(told.lease_token);
  }
  return tokens;
}

}  // namespace paretod::worker
