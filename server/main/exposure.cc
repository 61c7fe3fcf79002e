#include "server/main/exposure.h"

#include <cstdlib>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

absl::StatusOr<Tokens> ReadTokens(const Flags& flags) {
  Tokens tokens;
  if (!flags.token_file.empty()) PARETOD_RETURN_IF_ERROR(tokens.AddFile(flags.token_file));
  for (const auto& [role, variable] :
       {std::pair(Role::kAdministrator, "PARETOD_ADMINISTRATOR_TOKEN"),
        std::pair(Role::kEvaluator, "PARETOD_EVALUATOR_TOKEN"),
        std::pair(Role::kReader, "PARETOD_READER_TOKEN")}) {
    const char* const value = std::getenv(variable);
    if (value == nullptr) continue;
    const absl::Status added = tokens.Add(role, std::string(absl::StripAsciiWhitespace(value)));
    if (!added.ok()) return WithContext(added, variable);
  }
  return tokens;
}

absl::StatusOr<Endpoint> ReadEndpoint(const std::string& text, bool guarded, bool insecure) {
  PARETOD_ASSIGN_OR_RETURN(Endpoint endpoint, Endpoint::Parse(text));
  PARETOD_ASSIGN_OR_RETURN(const bool loopback, endpoint.IsLoopback());
  if (loopback || guarded) return endpoint;
  if (!insecure) {
    return absl::InvalidArgumentError(
        absl::StrCat("other machines can reach ", endpoint.ToString(),
                     ", so it needs a token and TLS (--token-file, --tls-cert and --tls-key, which "
                     "`pareto credentials` makes), or else --insecure"));
  }
  log::Write(log::Level::kWarning, "serving other machines without both tokens and TLS",
             {{"address", endpoint.ToString()}});
  return endpoint;
}

}  // namespace

absl::StatusOr<Exposure> Exposure::From(const Flags& flags) {
  Exposure exposure;
  PARETOD_ASSIGN_OR_RETURN(exposure.tokens, ReadTokens(flags));
  PARETOD_ASSIGN_OR_RETURN(exposure.tls, Tls::Read(flags.tls));
  const bool guarded = !exposure.tokens.empty() && !exposure.tls.certificate.empty();
  const auto read = [&](const char* flag, const std::string& text, std::optional<Endpoint>& place) {
    const absl::StatusOr<Endpoint> endpoint = ReadEndpoint(text, guarded, flags.insecure);
    if (!endpoint.ok()) return WithContext(endpoint.status(), flag);
    place = *endpoint;
    return absl::OkStatus();
  };
  if (!flags.is_private) PARETOD_RETURN_IF_ERROR(read("--listen", flags.listen, exposure.rpc));
  if (!flags.http.empty()) PARETOD_RETURN_IF_ERROR(read("--http", flags.http, exposure.http));
  return exposure;
}

}  // namespace paretod
