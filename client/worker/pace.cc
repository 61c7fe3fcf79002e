#include "client/worker/pace.h"

#include <algorithm>

namespace paretod::worker {
namespace {

constexpr size_t kRecentEvaluations = 32;
constexpr int64_t kSuccessesForEachMore = 32;
// Between the start of a compiled program or a shell, and that of an interpreter.
constexpr absl::Duration kAlwaysCheap = absl::Milliseconds(5);

}  // namespace

void Pace::CountSuccess(absl::Duration duration) {
  ++successes_;
  recent_.push_back(duration);
  if (recent_.size() > kRecentEvaluations) recent_.pop_front();
}

void Pace::CountCall(absl::Duration duration) { fastest_call_ = std::min(fastest_call_, duration); }

int64_t Pace::BatchSize() const {
  if (recent_.empty()) return 1;
  // The least times are the ones that other load on the machine does not change.
  const auto [fastest, slowest] = std::ranges::minmax(recent_);
  const bool cheap = slowest < kSlow && fastest < std::max(kAlwaysCheap, 2 * fastest_call_);
  return cheap ? std::min(max_batch_, 1 + successes_ / kSuccessesForEachMore) : 1;
}

}  // namespace paretod::worker
