#include "client/worker/allocation.h"

#include <unistd.h>

#include <string>
#include <vector>

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <absl/time/clock.h>

#include "client/worker/system/process.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

constexpr absl::Duration kLongestQuery = absl::Seconds(30);

// One task of an array has the array's own id, under which squeue would list them all.
std::string SlurmJob() {
  const std::string array = EnvironmentValue("SLURM_ARRAY_JOB_ID");
  const std::string task = EnvironmentValue("SLURM_ARRAY_TASK_ID");
  return array.empty() || task.empty() ? EnvironmentValue("SLURM_JOB_ID") : array + "_" + task;
}

std::optional<absl::Duration> AskSqueue(const std::string& job) {
  Launch launch{{"squeue", "--noheader", "--jobs", job, "--format", "%L"}, {}, "/"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("SQUEUE_")) launch.environment.emplace_back(*entry);
  }
  Ward unguarded{};
  const Event never;
  const absl::StatusOr<std::unique_ptr<Process>> squeue = Process::Start(launch, unguarded);
  if (!squeue.ok()) return std::nullopt;
  (*squeue)->Await(SteadyNow() + kLongestQuery, {never, never});
  return ParseSlurmTime((*squeue)->output().text());
}

}  // namespace

absl::Duration AllocationTimeLeft() {
  const std::string job = SlurmJob();
  if (job.empty()) return absl::InfiniteDuration();
  // Slurm sets it from 23.02 on.
  if (int64_t end = 0; absl::SimpleAtoi(EnvironmentValue("SLURM_JOB_END_TIME"), &end)) {
    const absl::Duration left = absl::FromUnixSeconds(end) - absl::Now();
    // Otherwise the job has been given more time since it began.
    if (left > absl::ZeroDuration()) return left;
  }
  return AskSqueue(job).value_or(absl::InfiniteDuration());
}

std::optional<absl::Duration> ParseSlurmTime(std::string_view text) {
  const std::vector<std::string> parts = absl::StrSplit(AsAbsl(text), absl::ByAnyChar("-:"));
  const std::vector units = {absl::Seconds(1), absl::Minutes(1), absl::Hours(1), absl::Hours(24)};
  if (parts.size() < 2 || parts.size() > units.size()) return std::nullopt;
  absl::Duration total;
  for (size_t i = 0; i < parts.size(); ++i) {
    int64_t count = 0;
    if (!absl::SimpleAtoi(parts[parts.size() - 1 - i], &count)) return std::nullopt;
    total += count * units[i];
  }
  return total;
}

}  // namespace paretod::worker
