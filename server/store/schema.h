#pragma once

#include <cstdint>
#include <span>

#include <absl/status/status.h>

#include "server/store/connection.h"

namespace paretod {

// "PARE", in the file's header.
inline constexpr int64_t kApplicationId = 0x50415245;

// Script n takes a database from format n to format n + 1; an empty file has format 0. A released
// script never changes.
std::span<const char* const> Migrations();

// Refuses another program's database, and a format that `migrations` does not reach.
absl::Status CheckFormat(int64_t application_id, int64_t format,
                         std::span<const char* const> migrations = Migrations());

// Brings the database to the latest format in one transaction, or leaves it as it was.
absl::Status Migrate(Connection& connection,
                     std::span<const char* const> migrations = Migrations());

}  // namespace paretod
