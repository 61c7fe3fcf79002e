#pragma once

#include <string>

#include <absl/status/statusor.h>

namespace paretod {

// How a client finds the server that holds a database file. All three paths lie in a folder that
// only the current user can enter.
struct LocalSocket {
  // Every server listens here, and treats callers as administrators.
  std::string socket_path;
  // Each client holds a shared flock on this file from before it looks for a server until it is
  // done. A private server exits once it gets the exclusive one, and holds that until it is gone.
  std::string clients_lock_path;
  // A client holds the exclusive flock on this file while it starts a server.
  std::string start_lock_path;
};

// Makes the folder if it is missing, and refuses one that other users can enter.
absl::StatusOr<LocalSocket> LocalSocketFor(const std::string& database_path);

}  // namespace paretod
