#include "server/session/stop_rules.h"

#include <absl/strings/str_cat.h>

namespace paretod {

std::optional<Ending> FindEnding(const StopRules& stop, const Progress& progress, bool exhausted) {
  if (stop.evaluations && progress.evaluations >= *stop.evaluations) {
    return Ending{StateReason::kBudget,
                  absl::StrCat("The budget of ", *stop.evaluations, " is used up."),
                  "raise stop.evaluations"};
  }
  if (exhausted && progress.pending == 0 && progress.queued == 0) {
    return Ending{StateReason::kExhausted, "The space is exhausted: no new design is left to try.",
                  "make a study with more designs"};
  }
  if (stop.time && progress.run_time >= *stop.time) {
    return Ending{StateReason::kTime,
                  absl::StrCat("The time of ", absl::FormatDuration(*stop.time), " is up."),
                  "raise stop.time"};
  }
  if (stop.stall && progress.since_progress >= *stop.stall) {
    return Ending{StateReason::kStall,
                  absl::StrCat("The front has stalled for ", *stop.stall, " evaluations."),
                  "raise stop.stall"};
  }
  return std::nullopt;
}

}  // namespace paretod
