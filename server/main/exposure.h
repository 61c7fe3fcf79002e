#pragma once

#include <optional>

#include <absl/status/statusor.h>

#include "server/access/endpoint.h"
#include "server/access/tls.h"
#include "server/access/tokens.h"
#include "server/main/flags.h"

namespace paretod {

// Where a server listens, and whom it lets in.
struct Exposure {
  // Refuses to serve other machines without tokens and TLS, unless the flags insist.
  static absl::StatusOr<Exposure> From(const Flags& flags);

  std::optional<Endpoint> rpc;
  std::optional<Endpoint> http;
  Tokens tokens;
  Tls tls;
};

}  // namespace paretod
