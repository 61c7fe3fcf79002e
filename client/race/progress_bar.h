#pragma once

#include <absl/time/clock.h>

#include "client/race/runner.h"

namespace paretod {

// A race's progress on standard error: a bar that is redrawn on a terminal, and a plain line now
// and then elsewhere.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void Update(const RaceProgress& progress);

 private:
  bool live_;
  absl::Duration interval_;
  absl::Time start_time_ = absl::Now();
  absl::Time last_drawn_ = start_time_;
  RaceProgress latest_;
};

}  // namespace paretod
