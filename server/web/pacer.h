#pragma once

#include <absl/time/time.h>

namespace paretod::web {

// Spaces out the making of a document, so that viewers take only a small share of a core from a
// server that has other work. On an idle server it hardly holds them back. Not thread-safe.
class Pacer {
 public:
  bool Rested() const;

  // Call these round the work, on the thread that does it.
  void Begin();
  absl::Duration Spent() const;  // processor time since Begin
  // `sharers` is how many documents are being watched. `least_rest` lets viewers share one.
  void End(int sharers, absl::Duration least_rest);

 private:
  absl::Duration rested_at_;
  absl::Duration thread_time_at_begin_;
  absl::Duration queue_time_at_begin_;
  // When the last work ended, and the processor time that the server had then spent on other
  // things.
  absl::Duration ended_at_;
  absl::Duration other_time_at_end_;
};

}  // namespace paretod::web
