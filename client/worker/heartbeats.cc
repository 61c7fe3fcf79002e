#include "client/worker/heartbeats.h"

#include <algorithm>
#include <chrono>

namespace paretod::worker {
namespace {

// However long the lease, a cancelled simulator should not run on for long.
constexpr absl::Duration kLongestInterval = absl::Seconds(10);

}  // namespace

void Heartbeats::Run() {
  std::unique_lock lock(mutex_);
  while (!stopped_) {
    wake_time_ = std::ranges::min_element(holdings_, {}, &Holding::due)->due;
    if (wake_time_ <= SteadyNow()) {
      Beat(lock);
    } else {
      changed_.wait_for(lock, std::chrono::milliseconds(PollTimeout(wake_time_)));
    }
  }
}

void Heartbeats::Stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  changed_.notify_one();
}

void Heartbeats::Hold(int slot, std::span<const Candidate> candidates) {
  const std::lock_guard lock(mutex_);
  Holding& holding = holdings_[slot];
  holding.tokens.clear();
  holding.unwanted.clear();
  holding.current.clear();
  holding.due = absl::InfiniteFuture();
  if (candidates.empty()) return;
  for (const Candidate& candidate : candidates) holding.tokens.push_back(candidate.lease->token);
  holding.interval = std::min(candidates[0].lease->duration / 3, kLongestInterval);
  holding.due = SteadyNow() + holding.interval;
  if (holding.due < wake_time_) changed_.notify_one();
}

bool Heartbeats::Begin(int slot, const std::string& lease_token) {
  const std::lock_guard lock(mutex_);
  Holding& holding = holdings_[slot];
  holding.current = lease_token;
  holding.current_unwanted.Reset();
  return !holding.unwanted.contains(lease_token);
}

void Heartbeats::Beat(std::unique_lock<std::mutex>& lock) {
  std::vector<std::string> tokens;
  for (Holding& holding : holdings_) {
    if (holding.tokens.empty()) continue;
    tokens.insert(tokens.end(), holding.tokens.begin(), holding.tokens.end());
    holding.due = SteadyNow() + holding.interval;
  }
  lock.unlock();
  const absl::StatusOr<std::vector<std::string>> reply = link_.Heartbeat(tokens);
  lock.lock();
  // Only a session that has been deleted is a reason to throw running evaluations away.
  if (absl::IsNotFound(reply.status())) shift_.Fail(reply.status());
  if (!reply.ok()) return;
  const std::set<std::string> unwanted(reply->begin(), reply->end());
  for (Holding& holding : holdings_) {
    for (const std::string& token : holding.tokens) {
      if (unwanted.contains(token)) holding.unwanted.insert(token);
    }
    if (unwanted.contains(holding.current)) holding.current_unwanted.Set();
  }
}

}  // namespace paretod::worker
