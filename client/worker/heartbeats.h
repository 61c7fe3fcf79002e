#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "client/worker/link.h"
#include "client/worker/shift.h"

namespace paretod::worker {

// Renews the leases of all slots in one call, and interrupts the evaluations that are no longer
// wanted. Thread-safe.
class Heartbeats {
 public:
  Heartbeats(Link& link, Shift& shift, int slots) : link_(link), shift_(shift), holdings_(slots) {}

  // Returns after Stop.
  void Run();
  void Stop();

  // Replaces what the slot holds.
  void Hold(int slot, std::span<const Candidate> candidates);
  // Returns false if that lease is unwanted already. Otherwise `unwanted` is set once it is.
  bool Begin(int slot, const std::string& lease_token);
  const Event& unwanted(int slot) const { return holdings_[slot].current_unwanted; }

 private:
  struct Holding {
    std::vector<std::string> tokens;
    std::set<std::string> unwanted;
    std::string current;
    Event current_unwanted;
    absl::Duration interval;
    absl::Time due = absl::InfiniteFuture();
  };

  void Beat(std::unique_lock<std::mutex>& lock);

  Link& link_;
  Shift& shift_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Holding> holdings_;
  absl::Time wake_time_ = absl::InfiniteFuture();
  bool stopped_ = false;
};

}  // namespace paretod::worker
