#pragma once

#include <optional>
#include <string>

#include "core/study/session_info.h"
#include "core/study/study.h"

namespace paretod {

struct Ending {
  StateReason reason = StateReason::kNone;
  std::string message;
  std::string mend;  // what would let the session go on
};

// The first rule that holds. `exhausted` says that no new design can be had.
std::optional<Ending> FindEnding(const StopRules& stop, const Progress& progress, bool exhausted);

}  // namespace paretod
