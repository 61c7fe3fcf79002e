#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace paretod {

// Where a server listens.
struct Endpoint {
  // "HOST:PORT", with brackets around an IPv6 address. Port 0 lets the system pick one.
  static absl::StatusOr<Endpoint> Parse(std::string_view text);
  std::string ToString() const;

  // Whether only this machine can reach every address of the host.
  absl::StatusOr<bool> IsLoopback() const;

  std::string host;  // without brackets
  int port = 0;
};

}  // namespace paretod
