#include "client/worker/system/event.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>

namespace paretod::worker {
namespace {

std::atomic<Event*> signalled_event = nullptr;

void OnStopSignal(int /*signal*/) {
  const int saved = errno;
  if (Event* event = signalled_event) event->Set();
  errno = saved;
}

}  // namespace

absl::Time SteadyNow() {
  return absl::UnixEpoch() + absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
}

int PollTimeout(absl::Time deadline) {
  const absl::Duration left = std::clamp(deadline - SteadyNow(), {}, absl::Hours(1));
  return static_cast<int>(absl::ToInt64Milliseconds(absl::Ceil(left, absl::Milliseconds(1))));
}

Event::Event() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {}

void Event::Set() {
  if (!set_.exchange(true)) eventfd_write(descriptor(), 1);
}

void Event::Reset() {
  eventfd_t count = 0;
  if (set_.exchange(false)) eventfd_read(descriptor(), &count);
}

bool Event::Wait(absl::Duration most) const {
  const absl::Time deadline = SteadyNow() + most;
  pollfd readable{descriptor(), POLLIN, 0};
  while (!is_set() && SteadyNow() < deadline) poll(&readable, 1, PollTimeout(deadline));
  return is_set();
}

StopSignals::StopSignals() {
  signalled_event = &event_;
  struct sigaction handling = {};
  handling.sa_handler = OnStopSignal;
  handling.sa_flags = SA_RESTART;
  for (size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], nullptr, &before_[i]);
    const bool under_nohup = kSignals[i] == SIGHUP && before_[i].sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(kSignals[i], &handling, nullptr);
  }
}

StopSignals::~StopSignals() {
  for (size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &before_[i], nullptr);
  signalled_event = nullptr;
}

}  // namespace paretod::worker
