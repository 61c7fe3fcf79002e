#pragma once

#include <memory>
#include <optional>
#include <string>

#include <absl/status/statusor.h>

#include "server/access/endpoint.h"
#include "server/access/tls.h"
#include "server/access/tokens.h"
#include "server/metrics/metrics.h"
#include "server/session/host.h"

namespace paretod {

// Serves paretod.v1.ParetoService, health checking and reflection, until it is destroyed. Close the
// host first, so that the calls that wait are answered.
class RpcServer {
 public:
  struct Options {
    std::optional<Endpoint> endpoint;
    Tls tls;
    // Empty, or a Unix socket that only our own user can reach. Its callers need no token.
    std::string socket_path;
  };

  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const Options& options, Host& host,
                                                          const Tokens& tokens, Metrics& metrics);
  virtual ~RpcServer() = default;

  // The port of the endpoint, which the system may have picked.
  virtual int port() const = 0;
};

}  // namespace paretod
