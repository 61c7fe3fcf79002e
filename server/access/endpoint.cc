#include "server/access/endpoint.h"

#include <netdb.h>
#include <netinet/in.h>

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>

#include "core/base/text.h"

namespace paretod {
namespace {

bool IsLoopbackAddress(const sockaddr* address) {
  if (address->sa_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(address)->sin6_addr);
  }
  const in_addr_t number = ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr);
  return number >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

}  // namespace

absl::StatusOr<Endpoint> Endpoint::Parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  int port = -1;
  if (colon == std::string_view::npos || host.empty() ||
      (!bracketed && host.find(':') != std::string_view::npos) ||
      !absl::SimpleAtoi(AsAbsl(text.substr(colon + 1)), &port) || port < 0 || port > 65'535) {
    return absl::InvalidArgumentError(
        Quoted(text) + " is not HOST:PORT; write it like 127.0.0.1:7464 or [::1]:7464");
  }
  return Endpoint{std::string(host), port};
}

std::string Endpoint::ToString() const {
  const bool ipv6 = host.find(':') != std::string::npos;
  return absl::StrCat(ipv6 ? "[" + host + "]" : host, ":", port);
}

absl::StatusOr<bool> Endpoint::IsLoopback() const {
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found); error != 0) {
    return absl::InvalidArgumentError(absl::StrCat(Quoted(host), ": ", gai_strerror(error)));
  }
  bool loopback = true;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    loopback = loopback && IsLoopbackAddress(each->ai_addr);
  }
  freeaddrinfo(found);
  return loopback;
}

}  // namespace paretod
