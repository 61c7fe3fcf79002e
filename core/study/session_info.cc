#include "core/study/session_info.h"

#include <array>

namespace paretod {

const char* NameOf(SessionState state) {
  return std::array{"running", "paused", "finished"}.at(static_cast<size_t>(state));
}

const char* NameOf(StateReason reason) {
  return std::array{"", "operator", "failures", "budget", "time", "stall", "exhausted"}.at(
      static_cast<size_t>(reason));
}

}  // namespace paretod
