#include "server/web/pacer.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <ctime>
#include <fstream>

namespace paretod::web {
namespace {

constexpr double kRestPerWork = 50;
// A server that spends this share of the core that it could have on its sessions counts as fully
// busy.
constexpr double kBusyLoad = 0.25;
constexpr double kMostCrowding = 8;
// One unlucky wait during less work than this says little.
constexpr absl::Duration kBriefWork = absl::Milliseconds(50);

// Of all pacers, so that they do not take each other's work for the server's.
std::atomic<int64_t> paced_nanoseconds = 0;

absl::Duration Read(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return absl::DurationFromTimespec(time);
}

// How long this thread has waited for a core; zero where the kernel does not say.
absl::Duration QueueTime() {
  int64_t running = 0;
  int64_t waiting = 0;
  std::ifstream("/proc/thread-self/schedstat") >> running >> waiting;
  return absl::Nanoseconds(waiting);
}

absl::Duration OtherTime() {
  return Read(CLOCK_PROCESS_CPUTIME_ID) - absl::Nanoseconds(paced_nanoseconds.load());
}

}  // namespace

bool Pacer::Rested() const { return Read(CLOCK_MONOTONIC) >= rested_at_; }

void Pacer::Begin() {
  thread_time_at_begin_ = Read(CLOCK_THREAD_CPUTIME_ID);
  queue_time_at_begin_ = QueueTime();
  if (ended_at_ != absl::ZeroDuration()) return;
  ended_at_ = Read(CLOCK_MONOTONIC);
  other_time_at_end_ = OtherTime();
}

absl::Duration Pacer::Spent() const {
  return Read(CLOCK_THREAD_CPUTIME_ID) - thread_time_at_begin_;
}

void Pacer::End(int sharers, absl::Duration least_rest) {
  const absl::Duration spent = Spent();
  paced_nanoseconds += absl::ToInt64Nanoseconds(spent);
  const absl::Duration now = Read(CLOCK_MONOTONIC);
  const absl::Duration other_time = OtherTime();
  const double load = absl::FDivDuration(other_time - other_time_at_end_, now - ended_at_);
  // On a crowded machine, or under a quota, the server has only a part of a core to share out.
  const absl::Duration queued = QueueTime() - queue_time_at_begin_;
  const double crowding =
      std::min(1 + absl::FDivDuration(queued, std::max(spent, kBriefWork)), kMostCrowding);
  const double busy = std::clamp(load * crowding / kBusyLoad, 0.0, 1.0);
  rested_at_ = now + std::max(spent * (crowding * kRestPerWork * sharers * busy), least_rest);
  ended_at_ = now;
  other_time_at_end_ = other_time;
}

}  // namespace paretod::web
