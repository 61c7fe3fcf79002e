#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/worker/link.h"
#include "client/worker/shift.h"

namespace paretod::worker {

// Tells designs that fail from a worker that is broken or is being pre-empted, whose failures say
// nothing about the designs. Thread-safe.
class Health {
 public:
  using Evaluate = std::function<absl::StatusOr<Outcome>(const Design&)>;

  Health(Link& link, Shift& shift) : link_(link), shift_(shift) {}

  void Count(const Result& result);
  bool in_doubt() const;

  // While in doubt, evaluates a design that is known to work, and ends the shift if that fails.
  // If there is none yet, it waits for as long as others may find one. Slots take turns.
  absl::Status Examine(const Evaluate& evaluate);

  // The error for a session that has paused for want of any success, if this worker has
  // had its share of the failures.
  absl::Status ExplainPause(const std::string& message) const;

  // Lease tokens, once the shift is over.
  std::vector<std::string> FailuresToWithdraw() const;
  // Call it as the shift ends.
  void NoteEnd();

 private:
  struct Told {
    std::string lease_token;
    absl::Time time;
  };

  void Judge(const Outcome& outcome);

  Link& link_;
  Shift& shift_;
  std::mutex turn_;
  mutable std::mutex mutex_;
  std::vector<Told> streak_;  // the failures since the last success
  std::string last_failure_;
  bool broken_ = false;
  absl::Time end_time_ = absl::InfiniteFuture();
};

}  // namespace paretod::worker
