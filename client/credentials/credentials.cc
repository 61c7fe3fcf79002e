#include "client/credentials/credentials.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <memory>

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

constexpr size_t kTokenBytes = 32;
constexpr int kSerialBits = 127;
constexpr size_t kLongestLabel = 63;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

absl::Status OpenSslError() {
  return absl::InternalError(
      absl::StrCat("OpenSSL failed: ", ERR_error_string(ERR_get_error(), nullptr)));
}

bool IsAddress(const std::string& host) {
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

bool AddExtension(X509& certificate, int kind, const std::string& value) {
  X509V3_CTX context;
  X509V3_set_ctx(&context, &certificate, &certificate, nullptr, nullptr, 0);
  const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, &context, kind, value.c_str()),
                                        X509_EXTENSION_free);
  return extension && X509_add_ext(&certificate, extension.get(), -1) == 1;
}

bool AddPurpose(X509& certificate, std::span<const std::string> hosts) {
  if (hosts.empty()) return AddExtension(certificate, NID_ext_key_usage, "clientAuth");
  const std::string names = absl::StrJoin(hosts, ",", [](std::string* out, const auto& host) {
    absl::StrAppend(out, IsAddress(host) ? "IP:" : "DNS:", host);
  });
  return AddExtension(certificate, NID_ext_key_usage, "serverAuth") &&
         AddExtension(certificate, NID_subject_alt_name, names);
}

// The name is unique, so that several of our certificates can be trusted side by side.
bool SetNames(X509& certificate, const std::string& name) {
  const Owned<BIGNUM> serial(BN_new(), BN_free);
  X509_NAME* subject = X509_get_subject_name(&certificate);
  const auto* bytes = reinterpret_cast<const unsigned char*>(name.c_str());
  return serial && BN_rand(serial.get(), kSerialBits, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1 &&
         BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(&certificate)) != nullptr &&
         X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_ASC, bytes, -1, -1, 0) == 1 &&
         X509_set_issuer_name(&certificate, subject) == 1;
}

// From yesterday, for nodes whose clocks are behind.
bool SetValidity(X509& certificate, int days) {
  return X509_time_adj_ex(X509_getm_notBefore(&certificate), -1, 0, nullptr) != nullptr &&
         X509_time_adj_ex(X509_getm_notAfter(&certificate), days, 0, nullptr) != nullptr;
}

template <typename Write>
absl::StatusOr<std::string> Pem(const Write& write) {
  const Owned<BIO> memory(BIO_new(BIO_s_mem()), BIO_free_all);
  if (!memory || write(memory.get()) != 1) return OpenSslError();
  char* text = nullptr;
  const auto size = static_cast<size_t>(BIO_get_mem_data(memory.get(), &text));
  return std::string(text, size);
}

}  // namespace

absl::StatusOr<std::string> MakeToken() {
  std::string bytes(kTokenBytes, '\0');
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), kTokenBytes) != 1) {
    return OpenSslError();
  }
  return absl::BytesToHexString(bytes);
}

absl::StatusOr<Identity> MakeIdentity(std::span<const std::string> hosts, int days) {
  PARETOD_ASSIGN_OR_RETURN(const std::string random, MakeToken());
  const std::string name =
      absl::StrCat("Paretod ", hosts.empty() ? "client " : "server ", random.substr(0, 8));
  const Owned<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const Owned<X509> certificate(X509_new(), X509_free);
  const bool made =
      key && certificate && X509_set_version(certificate.get(), X509_VERSION_3) == 1 &&
      X509_set_pubkey(certificate.get(), key.get()) == 1 && SetNames(*certificate, name) &&
      SetValidity(*certificate, days) &&
      AddExtension(*certificate, NID_basic_constraints, "critical,CA:FALSE") &&
      AddExtension(*certificate, NID_subject_key_identifier, "hash") &&
      AddPurpose(*certificate, hosts) && X509_sign(certificate.get(), key.get(), EVP_sha256()) > 0;
  if (!made) return OpenSslError();

  Identity identity;
  PARETOD_ASSIGN_OR_RETURN(identity.certificate, Pem([&](BIO* out) {
                             return PEM_write_bio_X509(out, certificate.get());
                           }));
  PARETOD_ASSIGN_OR_RETURN(identity.key, Pem([&](BIO* out) {
                             return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0,
                                                             nullptr, nullptr);
                           }));
  return identity;
}

absl::Status CheckCertificate(const std::string& certificate, std::span<const std::string> hosts) {
  const Owned<BIO> text(BIO_new_mem_buf(certificate.c_str(), -1), BIO_free_all);
  const Owned<X509> parsed(PEM_read_bio_X509(text.get(), nullptr, nullptr, nullptr), X509_free);
  if (!parsed) return absl::FailedPreconditionError("holds no certificate in PEM form");
  if (X509_cmp_current_time(X509_get0_notAfter(parsed.get())) < 0) {
    return absl::FailedPreconditionError("has expired");
  }
  for (const std::string& host : hosts) {
    const int found = IsAddress(host) ? X509_check_ip_asc(parsed.get(), host.c_str(), 0)
                                      : X509_check_host(parsed.get(), host.c_str(), 0, 0, nullptr);
    if (found != 1) return absl::FailedPreconditionError("was not made for " + Quoted(host));
  }
  return absl::OkStatus();
}

bool IsCertifiable(const std::string& host) {
  const auto is_label = [](absl::string_view label) {
    return !label.empty() && label.size() <= kLongestLabel &&
           std::ranges::all_of(label, [](char letter) {
             return absl::ascii_isalnum(letter) || letter == '-' || letter == '_';
           });
  };
  const auto labels = absl::StrSplit(absl::StripPrefix(host, "*."), '.');
  return IsAddress(host) || std::all_of(labels.begin(), labels.end(), is_label);
}

}  // namespace paretod
