#include "server/access/tokens.h"

#include <algorithm>
#include <cerrno>
#include <fstream>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "core/base/text.h"

namespace paretod {
namespace {

constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 1'000;
constexpr size_t kFileBytes = 1 << 20;
constexpr std::array kRoleNames = {"administrator", "evaluator", "reader"};

bool Grants(Role role, Right right) {
  if (role == Role::kAdministrator || right == Right::kReadStudy) return true;
  return right == (role == Role::kEvaluator ? Right::kEvaluate : Right::kRead);
}

}  // namespace

absl::Status Tokens::Add(Role role, std::string_view token) {
  if (token.size() < kShortestToken || token.size() > kLongestToken ||
      !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        absl::StrCat("a token is ", kShortestToken, " to ", kLongestToken,
                     " characters of ASCII without spaces; `pareto credentials` makes good ones"));
  }
  if (RoleOf(token).value_or(role) != role) {
    return absl::InvalidArgumentError("this token already has another role; give each its own");
  }
  entries_.push_back({role, HashOf(token)});
  return absl::OkStatus();
}

absl::Status Tokens::AddFile(const std::string& path) {
  const auto refuse = [&](const std::string& where, absl::string_view why) {
    return absl::InvalidArgumentError(absl::StrCat(Printable(path), where, ": ", why));
  };
  std::ifstream file(path, std::ios::binary);
  std::string text(kFileBytes, '\0');
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  if (!file.is_open() || file.bad()) return refuse("", std::generic_category().message(errno));
  if (!file.eof()) return refuse("", "it is too long for a file of tokens");
  if (text.find('\0') != std::string::npos) return refuse("", "save it as UTF-8, not UTF-16");

  const size_t before = entries_.size();
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\uFEFF"), '\n')) {
    const std::string where = absl::StrCat(":", ++number);
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0].starts_with('#')) continue;
    const auto name = std::ranges::find(kRoleNames, absl::AsciiStrToLower(words[0]));
    if (name == kRoleNames.end() || words.size() < 2 || (words.size() > 2 && words[2][0] != '#')) {
      return refuse(where, "write administrator, evaluator or reader, and then its token");
    }
    const absl::Status added = Add(static_cast<Role>(name - kRoleNames.begin()), words[1]);
    if (!added.ok()) return refuse(where, added.message());
  }
  return entries_.size() > before ? absl::OkStatus() : refuse("", "it holds no token");
}

absl::Status Tokens::Check(std::string_view authorization, Right right) const {
  constexpr std::string_view kScheme = "Bearer ";
  if (empty()) return absl::OkStatus();
  if (!absl::StartsWithIgnoreCase(AsAbsl(authorization), AsAbsl(kScheme))) {
    return absl::UnauthenticatedError("this server wants a token");
  }
  const std::optional<Role> role = RoleOf(authorization.substr(kScheme.size()));
  if (!role) return absl::UnauthenticatedError("this server does not know that token");
  if (Grants(*role, right)) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(
      "the role of that token, ", kRoleNames.at(static_cast<size_t>(*role)), ", may not do this"));
}

Tokens::Hash Tokens::HashOf(std::string_view token) {
  Hash hash{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), hash.data());
  return hash;
}

std::optional<Role> Tokens::RoleOf(std::string_view token) const {
  const Hash hash = HashOf(token);
  std::optional<Role> role;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.hash.data(), hash.data(), hash.size()) == 0) role = entry.role;
  }
  return role;
}

}  // namespace paretod
