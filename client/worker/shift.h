#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include "client/worker/worker.h"

namespace paretod::worker {

// One worker's time at work: what its slots are doing, and when and why it ends. Thread-safe.
class Shift {
 public:
  // Marks a slot as evaluating for as long as it lives.
  class Busy {
   public:
    explicit Busy(Shift& shift);
    Busy(const Busy&) = delete;
    Busy& operator=(const Busy&) = delete;
    ~Busy();

   private:
    Shift& shift_;
  };

  Shift(const WorkerOptions& options, Event& stop, int slots);

  const Event& stop() const { return stop_; }
  bool over() const { return stop_.is_set(); }

  void Count(absl::Duration duration, bool failed);

  // How much longer an evaluation may be started, going by the longest of the recent ones.
  absl::Duration TimeToStart() const;

  // The first of these to end the shift decides its report.
  void Fail(absl::Status error);
  void FinishIfIdle();
  void RetireSlot();
  // Returns once it is over, and ends it after the idle time.
  void AwaitEnd();

  absl::StatusOr<WorkReport> Report() const;

 private:
  void End(absl::StatusOr<Ending> ending);

  const absl::Duration idle_exit_;
  const absl::Time end_time_;
  Event& stop_;

  mutable std::mutex mutex_;
  int slots_;
  int busy_ = 0;
  absl::Time last_busy_ = SteadyNow();
  std::deque<absl::Duration> recent_;
  WorkReport report_;
  absl::StatusOr<Ending> ending_ = Ending::kStopped;
};

}  // namespace paretod::worker
