#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include <absl/time/clock.h>
#include <absl/time/time.h>

#include "core/study/session_info.h"

namespace paretod::cli {

// At the recent rate, until the budget or the time is used up. Takes the full view.
std::optional<absl::Duration> TimeLeft(const SessionInfo& session);

// "12.5/s", "3.1/min" or "0.4/h".
std::string DisplayRate(double per_second);

// A session's progress on standard error: one line that is redrawn on a terminal, and a plain line
// now and then elsewhere. Thread-safe.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { Finish(); }

  // Takes the full view, as often as it comes.
  void Update(const SessionInfo& session);
  // Says something without tearing the live line.
  void Note(std::string_view message);
  // Leaves the last state on a line of its own.
  void Finish();

 private:
  void Draw() const;

  std::mutex mutex_;
  bool live_;
  std::string line_;  // the latest, unless it has been printed for good
  std::string printed_;
  SessionState state_ = SessionState::kRunning;
  absl::Time start_time_ = absl::Now();
  absl::Time next_plain_line_ = absl::InfinitePast();
};

}  // namespace paretod::cli
