#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include "client/sdk/client.h"
#include "client/sdk/descriptor.h"
#include "client/sdk/private_server.h"
#include "proto/wire/local_socket.h"

namespace paretod::sdk {

// Keeps a server running on a database file for as long as it lives: the one that is there, or
// else a private one. proto/wire/local_socket.h has the rules. Thread-safe.
class Attachment {
 public:
  static absl::StatusOr<std::unique_ptr<Attachment>> Open(const ClientOptions& options);

  Attachment(ClientOptions options, LocalSocket paths, Descriptor clients_lock);
  // Waits for a private server to end, if this was its last client.
  ~Attachment();

  const std::string& socket_path() const { return paths_.socket_path; }
  std::string dashboard_url() const;

  // Starts another server if the last one has died.
  absl::Status Revive();

 private:
  bool FindServer();
  absl::Status StartServer();
  bool HasClients() const;

  ClientOptions options_;
  const LocalSocket paths_;
  const Descriptor clients_lock_;

  mutable std::mutex mutex_;
  pid_t server_ = 0;
  bool server_is_private_ = false;
  std::optional<absl::Time> missed_since_;
  PrivateServer child_;  // the last one that we started
};

}  // namespace paretod::sdk
