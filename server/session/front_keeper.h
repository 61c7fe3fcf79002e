#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include <absl/status/statusor.h>

#include "core/archive/front.h"
#include "core/study/session_info.h"
#include "server/session/context.h"

namespace paretod {

// The exact front of one session. With many objectives it grows nearly as fast as the history, so
// it follows the committed history at its own pace, off the path of Tell, and catches up before it
// is read. Thread-safe.
class FrontKeeper : public std::enable_shared_from_this<FrontKeeper> {
 public:
  struct Summary {
    int64_t size = 0;
    // Empty while the front is.
    std::optional<Hypervolume> hypervolume;
    std::vector<double> ranges;
  };

  FrontKeeper(const Context& context, SessionKey key, int64_t stored_position);

  absl::StatusOr<std::vector<CandidateId>> Ids();
  absl::StatusOr<Summary> Summarise();

  // Now and then catches up in the background, or frees its memory.
  void Tick(absl::Duration now, int64_t last_position);
  // Stops all work, after catching up if a last position is given.
  void Close(std::optional<int64_t> last_position);

 private:
  // The mutex is held for these.
  absl::Status CatchUp();
  absl::Status Load();
  absl::Status Take(const std::vector<Score>& scores);
  void Save();

  const Context context_;
  const SessionKey key_;
  std::atomic<int64_t> saved_position_;
  std::atomic<bool> loaded_ = false;
  std::atomic<bool> in_background_ = false;
  std::atomic<bool> closing_ = false;
  absl::Duration next_tick_;  // belongs to the caller of Tick

  std::mutex mutex_;
  bool closed_ = false;
  absl::Duration last_use_;
  Study study_;
  std::optional<Front> front_;
  int64_t position_ = 0;
  // Since the last save.
  std::set<CandidateId> added_;
  std::vector<CandidateId> removed_;
  std::optional<Summary> summary_;
};

}  // namespace paretod
