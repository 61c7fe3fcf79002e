#pragma once

#include <string>

#include <absl/status/statusor.h>

namespace paretod {

// Paths of PEM files. Without a certificate there is no TLS.
struct TlsFiles {
  std::string certificate;
  std::string key;
  std::string client_ca;  // if given, clients need a certificate that it signed
};

// Their contents.
struct Tls {
  // Says which file is wrong, which gRPC would not.
  static absl::StatusOr<Tls> Read(const TlsFiles& files);

  std::string certificate;
  std::string key;
  std::string client_ca;
};

}  // namespace paretod
