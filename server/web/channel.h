#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstddef>
#include <memory>

#include <absl/status/statusor.h>
#include <openssl/types.h>

#include "server/access/tls.h"

namespace paretod::web {

using TlsContext = std::shared_ptr<SSL_CTX>;

// Null if there is no certificate.
absl::StatusOr<TlsContext> LoadTls(const TlsFiles& files);

// The bytes of one request and its response on an accepted socket, which it does not own. Reading
// and writing each have one deadline for the whole, which a client cannot put off by dripping.
class Channel {
 public:
  Channel(int socket, const TlsContext& tls);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  // Each returns how many bytes it moved, or -1.
  ssize_t Read(char* bytes, size_t size);
  ssize_t Write(const char* bytes, size_t size);

 private:
  using Clock = std::chrono::steady_clock;

  // Repeats a read or a write until it moves something. `event` is what a plain socket waits for.
  template <typename Attempt>
  ssize_t Persevere(short event, const Attempt& attempt);

  const int socket_;
  SSL* ssl_ = nullptr;
  Clock::time_point deadline_;
  size_t received_ = 0;
  bool responding_ = false;
};

}  // namespace paretod::web
