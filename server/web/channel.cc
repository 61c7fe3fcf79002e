#include "server/web/channel.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>

#include <absl/strings/str_cat.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "core/base/text.h"

namespace paretod::web {
namespace {

constexpr size_t kRequestBytes = 64 << 10;
constexpr std::chrono::seconds kTimeToAsk(10);
constexpr std::chrono::seconds kTimeToTakeResponse(120);

absl::Status TlsError(const std::string& file) {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return absl::InvalidArgumentError(absl::StrCat("the dashboard cannot use ", Printable(file),
                                                 " for TLS: ", reason ? reason : "unreadable"));
}

}  // namespace

absl::StatusOr<TlsContext> LoadTls(const TlsFiles& files) {
  if (files.certificate.empty()) return TlsContext();
  TlsContext tls(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(tls.get(), TLS1_2_VERSION);
  if (SSL_CTX_use_certificate_chain_file(tls.get(), files.certificate.c_str()) != 1) {
    return TlsError(files.certificate);
  }
  if (SSL_CTX_use_PrivateKey_file(tls.get(), files.key.c_str(), SSL_FILETYPE_PEM) != 1) {
    return TlsError(files.key);
  }
  if (!files.client_ca.empty()) {
    if (SSL_CTX_load_verify_file(tls.get(), files.client_ca.c_str()) != 1) {
      return TlsError(files.client_ca);
    }
    SSL_CTX_set_verify(tls.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
    // Without this, a browser that resumes a TLS session is refused.
    constexpr unsigned char kName[] = "paretod";
    SSL_CTX_set_session_id_context(tls.get(), kName, sizeof kName);
  }
  return tls;
}

Channel::Channel(int socket, const TlsContext& tls)
    : socket_(socket), deadline_(Clock::now() + kTimeToAsk) {
  fcntl(socket_, F_SETFL, fcntl(socket_, F_GETFL) | O_NONBLOCK);
  if (tls) {
    ssl_ = SSL_new(tls.get());
    SSL_set_fd(ssl_, socket_);
    SSL_set_accept_state(ssl_);  // the first read shakes hands
  }
}

Channel::~Channel() {
  if (ssl_ && SSL_is_init_finished(ssl_)) SSL_shutdown(ssl_);
  SSL_free(ssl_);
}

template <typename Attempt>
ssize_t Channel::Persevere(short event, const Attempt& attempt) {
  while (true) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline_ - Clock::now());
    if (left.count() <= 0) return -1;
    const ssize_t moved = attempt();
    if (moved > 0) return moved;
    if (ssl_) {
      const int error = SSL_get_error(ssl_, static_cast<int>(moved));
      if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return -1;
      event = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
      return -1;
    }
    pollfd waiting{.fd = socket_, .events = event};
    poll(&waiting, 1, static_cast<int>(left.count()));
  }
}

ssize_t Channel::Read(char* bytes, size_t size) {
  if (received_ >= kRequestBytes) return -1;
  const ssize_t moved = Persevere(POLLIN, [&]() -> ssize_t {
    return ssl_ ? SSL_read(ssl_, bytes, static_cast<int>(size)) : recv(socket_, bytes, size, 0);
  });
  if (moved > 0) received_ += moved;
  return moved;
}

ssize_t Channel::Write(const char* bytes, size_t size) {
  if (!responding_) deadline_ = Clock::now() + kTimeToTakeResponse;
  responding_ = true;
  return Persevere(POLLOUT, [&]() -> ssize_t {
    return ssl_ ? SSL_write(ssl_, bytes, static_cast<int>(size))
                : send(socket_, bytes, size, MSG_NOSIGNAL);
  });
}

}  // namespace paretod::web
