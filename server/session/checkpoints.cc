#include "server/session/checkpoints.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace paretod {
namespace {

constexpr absl::Duration kReportInterval = absl::Seconds(2);
constexpr absl::Duration kLongestReplay = absl::Seconds(2);
constexpr int64_t kSnapshotBytesPerEvent = 64;

// Ten evaluations long at first, and later a fiftieth of the history.
int64_t PeriodOf(int64_t evaluations) {
  return static_cast<int64_t>(50 * std::log1p(static_cast<double>(evaluations) / 500));
}

}  // namespace

Checkpoints::Checkpoints(const Recovery& recovery, std::vector<CandidateId> stored_archive,
                         int64_t snapshot_interval, absl::Duration now)
    : snapshot_interval_(snapshot_interval),
      snapshot_event_(recovery.snapshot_event),
      snapshot_fingerprints_(recovery.snapshot_fingerprints),
      rebuilt_(!recovery.rebuilt_because.empty()),
      archive_(std::move(stored_archive)),
      next_report_(now + kReportInterval) {}

absl::Duration Checkpoints::NextDue(const Standing& standing) const {
  return standing.reported_event == standing.last_event ? absl::InfiniteDuration() : next_report_;
}

void Checkpoints::Attach(Search& search, Ledger& ledger, absl::Duration now, absl::Time time) {
  Standing& standing = ledger.standing();
  const bool snapshot = SnapshotIsDue(standing);
  snapshot_requested_ = false;
  if (snapshot) ledger.Attach(TakeSnapshot(search, standing));

  const int64_t evaluations = standing.progress.evaluations;
  const int64_t period = PeriodOf(evaluations);
  const bool stale = standing.reported_event != standing.last_event;
  if (!snapshot && !(stale && (period != period_ || now >= next_report_))) return;
  ledger.Attach(Report{.archive = MoveArchive(search.Archive()),
                       .period = period,
                       .sample = {evaluations, time, search.Diagnose()}});
  standing.reported_event = standing.last_event;
  period_ = period;
  next_report_ = now + kReportInterval;
}

bool Checkpoints::SnapshotIsDue(const Standing& standing) const {
  const int64_t tail = standing.last_event - snapshot_event_;
  if (rebuilt_ || tail == 0) return rebuilt_;
  return snapshot_requested_ || work_ >= kLongestReplay ||
         tail >= std::max(snapshot_interval_, snapshot_bytes_ / kSnapshotBytesPerEvent);
}

Snapshot Checkpoints::TakeSnapshot(Search& search, const Standing& standing) {
  Snapshot snapshot{.event = standing.last_event,
                    .state = search.Save(),
                    .first_fingerprint = snapshot_fingerprints_};
  const std::span<const uint64_t> fingerprints = search.fingerprints();
  snapshot.fingerprints.assign(fingerprints.begin() + snapshot_fingerprints_, fingerprints.end());
  snapshot_event_ = snapshot.event;
  snapshot_fingerprints_ = std::ssize(fingerprints);
  snapshot_bytes_ = std::ssize(snapshot.state);
  work_ = absl::ZeroDuration();
  rebuilt_ = false;
  return snapshot;
}

SetChange Checkpoints::MoveArchive(std::vector<CandidateId> archive) {
  std::ranges::sort(archive);
  archive.erase(std::unique(archive.begin(), archive.end()), archive.end());
  SetChange change;
  std::ranges::set_difference(archive, archive_, std::back_inserter(change.added));
  std::ranges::set_difference(archive_, archive, std::back_inserter(change.removed));
  archive_ = std::move(archive);
  return change;
}

}  // namespace paretod
