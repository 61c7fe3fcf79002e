#include "client/worker/shift.h"

#include <algorithm>
#include <utility>

namespace paretod::worker {
namespace {

constexpr size_t kRecentEvaluations = 32;
constexpr double kSafetyFactor = 1.2;
constexpr absl::Duration kTimeToDeliver = absl::Milliseconds(500);

}  // namespace

Shift::Busy::Busy(Shift& shift) : shift_(shift) {
  const std::lock_guard lock(shift_.mutex_);
  ++shift_.busy_;
}

Shift::Busy::~Busy() {
  const std::lock_guard lock(shift_.mutex_);
  --shift_.busy_;
  shift_.last_busy_ = SteadyNow();
}

Shift::Shift(const WorkerOptions& options, Event& stop, int slots)
    : idle_exit_(options.idle_exit),
      end_time_(SteadyNow() + options.time_limit),
      stop_(stop),
      slots_(slots) {}

void Shift::Count(absl::Duration duration, bool failed) {
  const std::lock_guard lock(mutex_);
  ++report_.evaluations;
  if (failed) ++report_.failed;
  recent_.push_back(duration);
  if (recent_.size() > kRecentEvaluations) recent_.pop_front();
}

absl::Duration Shift::TimeToStart() const {
  if (end_time_ == absl::InfiniteFuture()) return absl::InfiniteDuration();
  const std::lock_guard lock(mutex_);
  const absl::Duration longest = recent_.empty() ? absl::ZeroDuration() : std::ranges::max(recent_);
  return end_time_ - SteadyNow() - kSafetyFactor * longest - kTimeToDeliver;
}

void Shift::Fail(absl::Status error) {
  const std::lock_guard lock(mutex_);
  End(std::move(error));
}

void Shift::FinishIfIdle() {
  const std::lock_guard lock(mutex_);
  if (busy_ == 0) End(Ending::kFinished);
}

void Shift::RetireSlot() {
  const std::lock_guard lock(mutex_);
  if (--slots_ == 0) End(Ending::kOutOfTime);
}

void Shift::AwaitEnd() {
  for (absl::Duration left = idle_exit_; !stop_.Wait(left);) {
    const std::lock_guard lock(mutex_);
    left = busy_ > 0 ? idle_exit_ : last_busy_ + idle_exit_ - SteadyNow();
    if (left <= absl::ZeroDuration()) End(Ending::kIdle);
  }
}

absl::StatusOr<WorkReport> Shift::Report() const {
  const std::lock_guard lock(mutex_);
  if (!ending_.ok()) return ending_.status();
  return WorkReport{*ending_, report_.evaluations, report_.failed};
}

void Shift::End(absl::StatusOr<Ending> ending) {
  if (!over()) ending_ = std::move(ending);
  stop_.Set();
}

}  // namespace paretod::worker
