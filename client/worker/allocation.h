#pragma once

#include <optional>
#include <string_view>

#include <absl/time/time.h>

namespace paretod::worker {

// What is left of the Slurm allocation that this process runs in. Infinite outside Slurm, for a job
// without a limit, and if Slurm does not say.
absl::Duration AllocationTimeLeft();

// Reads "[DAYS-][HOURS:]MINUTES:SECONDS", as squeue prints it.
std::optional<absl::Duration> ParseSlurmTime(std::string_view text);

}  // namespace paretod::worker
