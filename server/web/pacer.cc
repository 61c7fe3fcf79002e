#include "server/web/pacer.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <ctime>

namespace paretod::web {
namespace {

constexpr double kRestPerWork = 25;
// A server that spends this share of a core on its sessions counts as fully busy.
constexpr double kBusyLoad = 0.25;

// Of all pacers, so that they do not take each other's work for the server's.
std::atomic<int64_t> paced_nanoseconds = 0;

absl::Duration Read(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return absl::DurationFromTimespec(time);
}

absl::Duration OtherTime() {
  return Read(CLOCK_PROCESS_CPUTIME_ID) - absl::Nanoseconds(paced_nanoseconds.load());
}

}  // namespace

bool Pacer::Rested() const { return Read(CLOCK_MONOTONIC) >= rested_at_; }

void Pacer::Begin() {
  thread_time_at_begin_ = Read(CLOCK_THREAD_CPUTIME_ID);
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
  const double busy = std::clamp(load / kBusyLoad, 0.0, 1.0);
  rested_at_ = now + std::max(spent * (kRestPerWork * sharers * busy), least_rest);
  ended_at_ = now;
  other_time_at_end_ = other_time;
}

}  // namespace paretod::web
