#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "core/view/json.h"
#include "server/session/host.h"
#include "server/web/document.h"
#include "server/web/pacer.h"

namespace paretod::web {

// Follows one session's history on disk, and makes its two documents. Not thread-safe.
class SessionFeed {
 public:
  SessionFeed(Host& host, std::string name) : host_(host), name_(std::move(name)) {}

  // Reads on for a part of a second, which may not reach the end of a long history.
  absl::Status Refresh(const Pacer& pacer);

  bool caught_up() const { return caught_up_; }
  const Document& health() const { return health_; }
  const Document& results() const { return results_; }

 private:
  // The last position read, and the latest diagnostics.
  using Basis = std::pair<int64_t, std::vector<Diagnostic>>;

  void StartOver(const SessionInfo& session);
  absl::Status ReadHistory(const Pacer& pacer);
  absl::StatusOr<view::ThinnedFront> ReadFront();
  absl::Status MakeResults(const SessionInfo& session);

  Host& host_;
  const std::string name_;
  std::string uid_;
  std::optional<view::SessionView> view_;
  absl::Time start_time_;        // of the view
  absl::Duration reading_time_;  // that it has taken
  bool caught_up_ = false;
  std::vector<Evaluation> shown_front_;  // by id
  std::optional<Basis> basis_of_results_;
  Document health_;
  Document results_;
};

}  // namespace paretod::web
