#include "core/study/evaluation.h"

#include <array>

namespace paretod {

const char* NameOf(Evaluation::Status status) {
  return std::array{"ok", "infeasible", "failed"}.at(static_cast<size_t>(status));
}

const char* NameOf(Failure::Kind kind) {
  return std::array{"error", "timeout", "bad_output", "transient", "expired", "cancelled"}.at(
      static_cast<size_t>(kind));
}

}  // namespace paretod
