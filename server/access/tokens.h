#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

namespace paretod {

enum class Role { kAdministrator, kEvaluator, kReader };

// What a call needs. An administrator may do everything.
enum class Right {
  kSteer,
  kEvaluate,
  kRead,
  kReadStudy,  // evaluators and readers
};

// The bearer tokens that a server accepts. Only their digests are kept, and no error quotes one.
class Tokens {
 public:
  absl::Status Add(Role role, std::string_view token);
  // Lines of a role and a token, with # for comments. An error names the line.
  absl::Status AddFile(const std::string& path);

  // With no tokens, everybody may do everything.
  bool empty() const { return entries_.empty(); }

  // Unauthenticated or PermissionDenied unless the header's value, "Bearer TOKEN", grants `right`.
  // The time that it takes says nothing about the tokens.
  absl::Status Check(std::string_view authorization, Right right) const;

 private:
  using Hash = std::array<unsigned char, 32>;

  struct Entry {
    Role role;
    Hash hash;
  };

  static Hash HashOf(std::string_view token);
  std::optional<Role> RoleOf(std::string_view token) const;

  std::vector<Entry> entries_;
};

}  // namespace paretod
