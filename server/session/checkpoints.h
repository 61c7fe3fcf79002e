#pragma once

#include <cstdint>
#include <vector>

#include <absl/time/time.h>

#include "core/search/search.h"
#include "server/session/ledger.h"
#include "server/session/recovery.h"

namespace paretod {

// Decides when a commit also stores a snapshot, or the engine's archive and diagnostics. Both come
// seldom enough that their cost for each evaluation stays flat. Times are Clock::Steady.
class Checkpoints {
 public:
  Checkpoints(const Recovery& recovery, std::vector<CandidateId> stored_archive,
              int64_t snapshot_interval, absl::Duration now);

  void RequestSnapshot() { snapshot_requested_ = true; }
  void RequestReport() { next_report_ = -absl::InfiniteDuration(); }
  // Time that a replay would have to spend again.
  void AddWork(absl::Duration work) { work_ += work; }

  // When Attach should be called, though nothing else happens.
  absl::Duration NextDue(const Standing& standing) const;

  // Attaches what is due to the ledger's next commit.
  void Attach(Search& search, Ledger& ledger, absl::Duration now, absl::Time time);

 private:
  bool SnapshotIsDue(const Standing& standing) const;
  Snapshot TakeSnapshot(Search& search, const Standing& standing);
  SetChange MoveArchive(std::vector<CandidateId> archive);

  const int64_t snapshot_interval_;
  int64_t snapshot_event_;
  int64_t snapshot_fingerprints_;
  int64_t snapshot_bytes_ = 0;
  bool snapshot_requested_ = false;
  bool rebuilt_;  // since the last snapshot
  absl::Duration work_;

  std::vector<CandidateId> archive_;
  int64_t period_ = 0;
  absl::Duration next_report_;
};

}  // namespace paretod
