#pragma once

#include <utility>

#include <absl/status/status.h>
#include <absl/status/statusor.h>

// Returns from the enclosing function unless `expression`, an absl::Status, is OK.
#define PARETOD_RETURN_IF_ERROR(expression)                                 \
  do {                                                                      \
    if (absl::Status paretod_status = (expression); !paretod_status.ok()) { \
      return paretod_status;                                                \
    }                                                                       \
  } while (false)

// Moves the value of `expression`, an absl::StatusOr, into `target`, or returns its error.
#define PARETOD_ASSIGN_OR_RETURN(target, expression) \
  PARETOD_ASSIGN_OR_RETURN_AS(PARETOD_JOIN(paretod_result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define PARETOD_ASSIGN_OR_RETURN_AS(result, target, expression) \
  auto result = (expression);                                   \
  if (!result.ok()) return std::move(result).status();          \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define PARETOD_JOIN(a, b) PARETOD_JOIN_EXPANDED(a, b)
#define PARETOD_JOIN_EXPANDED(a, b) a##b
