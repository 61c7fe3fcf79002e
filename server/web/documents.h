#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include <absl/status/statusor.h>

#include "server/session/host.h"
#include "server/web/document.h"

namespace paretod::web {

// The JSON that the page polls for. All viewers share each document, which is made again only as
// often as its Pacer allows, so their number hardly matters. Thread-safe.
class Documents {
 public:
  explicit Documents(Host& host);
  ~Documents();

  absl::StatusOr<Document> Overview();
  absl::StatusOr<Document> Health(const std::string& session);
  // Those that go with the last Health.
  absl::StatusOr<Document> Results(const std::string& session);

 private:
  struct Listing;
  struct Watched;

  // Forgets the sessions that nobody watches any more.
  absl::StatusOr<std::shared_ptr<Watched>> Watch(const std::string& session);
  // The session's own mutex is held.
  void Refresh(Watched& watched);
  int CountSharers();

  Host& host_;
  const std::unique_ptr<Listing> listing_;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Watched>> watched_;
};

}  // namespace paretod::web
