#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "server/session/context.h"
#include "server/session/leases.h"
#include "server/session/session.h"

namespace paretod {

// The way in to one session. Calls queue here and run in batches, one batch at a time: all that
// has arrived is applied, committed together, and only then answered. The session is loaded when it
// is needed, and dropped when it is idle or a commit has failed. Thread-safe.
class Desk : public std::enable_shared_from_this<Desk> {
 public:
  struct Call {
    std::function<void(Session&)> apply;
    // Hears whether what `apply` did is on disk. After an error, `apply` may not have run.
    std::function<void(const absl::Status&)> finish;
  };

  // An Ask, which may stay until there is work.
  struct Asker {
    AskRequest request;
    std::function<bool()> gone;  // whether the caller has hung up
    Done<WithStudy<AskReply>> done;
    absl::Duration deadline;  // by Clock::Steady
  };

  Desk(const Context& context, SessionKey key, std::string name, int64_t last_position);

  void Post(Call call);
  void Post(Asker asker);
  // Loads the session, so that its leases and its time rule are watched.
  void Wake();
  // Starts a batch if something has fallen due.
  void Tick(absl::Duration now);
  // Waits for the running batch, and answers all other calls, now and later, with `why`.
  void Close(const absl::Status& why, bool save);

  Deadlines& deadlines() { return deadlines_; }
  // Of the committed history.
  int64_t last_position() const { return last_position_; }

 private:
  struct Batch {
    std::vector<Call> calls;
    std::vector<Asker> askers;
    std::vector<std::pair<Asker, absl::StatusOr<WithStudy<AskReply>>>> answers;
  };

  void StartWork(std::unique_lock<std::mutex>& lock);
  void Work();
  absl::Status Run(Batch& batch);
  void Serve(Batch& batch);
  static void Answer(Batch& batch);
  void Fail(Batch& batch, const absl::Status& error);
  void Unload();
  bool IsIdle() const;
  absl::Duration NextDue() const;

  const Context context_;
  const SessionKey key_;
  const std::string name_;
  Deadlines deadlines_;
  std::atomic<int64_t> last_position_;

  std::mutex mutex_;
  std::condition_variable rested_;
  Batch inbox_;
  bool working_ = false;
  absl::Status closed_;
  absl::Duration next_due_ = absl::InfiniteDuration();

  // The rest belongs to whoever has set `working_`.
  std::unique_ptr<Session> session_;
  std::deque<Asker> waiting_;
  absl::Duration next_sweep_;
  SessionState state_told_ = SessionState::kRunning;  // to those who wait
  absl::Duration last_call_;
  absl::Status last_error_;
  absl::Duration next_load_;  // after an error
};

}  // namespace paretod
