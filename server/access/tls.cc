#include "server/access/tls.h"

#include <cerrno>
#include <fstream>
#include <memory>

#include <absl/strings/str_cat.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

constexpr size_t kFileBytes = 1 << 20;

template <typename T, auto kFree>
using Owned = std::unique_ptr<T, decltype([](T* object) { kFree(object); })>;

absl::Status Refuse(const std::string& path, const std::string& why) {
  return absl::InvalidArgumentError(absl::StrCat(Printable(path), ": ", why));
}

// Fills `text` from the file, and returns the first object that `parse` finds there.
template <typename T, typename Pointer>
absl::Status ReadPem(const std::string& path, T* (*parse)(BIO*, T**, pem_password_cb*, void*),
                     const char* what, std::string& text, Pointer& object) {
  std::ifstream file(path, std::ios::binary);
  text.resize(kFileBytes);
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  if (!file.is_open() || file.bad()) return Refuse(path, std::generic_category().message(errno));
  const Owned<BIO, BIO_free> bytes(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
  const auto no_password = [](char*, int, int, void*) { return 0; };
  object.reset(parse(bytes.get(), nullptr, no_password, nullptr));
  return object ? absl::OkStatus()
                : Refuse(path, absl::StrCat("it holds no ", what, " in PEM form"));
}

}  // namespace

absl::StatusOr<Tls> Tls::Read(const TlsFiles& files) {
  Tls tls;
  if (files.certificate.empty() && files.key.empty() && files.client_ca.empty()) return tls;
  if (files.certificate.empty() || files.key.empty()) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  Owned<X509, X509_free> certificate;
  Owned<EVP_PKEY, EVP_PKEY_free> key;
  PARETOD_RETURN_IF_ERROR(
      ReadPem(files.certificate, PEM_read_bio_X509, "certificate", tls.certificate, certificate));
  PARETOD_RETURN_IF_ERROR(
      ReadPem(files.key, PEM_read_bio_PrivateKey, "unencrypted private key", tls.key, key));
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return Refuse(files.key, "it is not the key of " + Printable(files.certificate));
  }
  if (!files.client_ca.empty()) {
    PARETOD_RETURN_IF_ERROR(
        ReadPem(files.client_ca, PEM_read_bio_X509, "certificate", tls.client_ca, certificate));
  }
  return tls;
}

}  // namespace paretod
