#pragma once

#include <string>

#include <absl/status/statusor.h>

namespace paretod::sdk {

struct Address {
  std::string target;  // as gRPC names it
  bool local = false;  // on this machine, so that no proxy could reach it
};

// Takes HOST:PORT, [IPV6]:PORT, a HOST alone for the default port, or unix:PATH.
absl::StatusOr<Address> ParseAddress(const std::string& text);

}  // namespace paretod::sdk
