#pragma once

#include <span>
#include <string>

#include <absl/status/statusor.h>

namespace paretod {

// Both in PEM form.
struct Identity {
  std::string certificate;
  std::string key;
};

// 256 random bits in hexadecimal.
absl::StatusOr<std::string> MakeToken();

// A P-256 key and a self-signed certificate that can sign no others. Its holder is a server under
// the given host names and IP addresses, or a client if there are none.
absl::StatusOr<Identity> MakeIdentity(std::span<const std::string> hosts, int days);

// Fails if the certificate has expired, or is not for one of the hosts.
absl::Status CheckCertificate(const std::string& certificate, std::span<const std::string> hosts);

// Whether a certificate can name it: an IP address, or an ASCII host name that may start with "*.".
bool IsCertifiable(const std::string& host);

}  // namespace paretod
