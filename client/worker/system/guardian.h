#pragma once

#include <sys/types.h>

#include <array>
#include <atomic>
#include <climits>
#include <memory>
#include <span>

#include <absl/status/statusor.h>

#include "client/sdk/descriptor.h"
#include "client/worker/system/files.h"

namespace paretod::worker {

// What the guardian is to clean up for one slot. It lies in memory that the two processes share, so
// keeping it current costs no system call.
struct Ward {
  void SetFolder(const Path& path);

  std::atomic<pid_t> leader;     // of the process group that runs, or 0
  std::atomic<int> start_error;  // the errno of a child that could not run its program
  std::array<char, PATH_MAX> folder;
};

// A small process that outlives this one, however it dies, to end its simulators and remove their
// scratch folders.
class Guardian {
 public:
  static absl::StatusOr<std::unique_ptr<Guardian>> Start(size_t slots);

  Guardian(pid_t pid, sdk::Descriptor lifeline, std::span<Ward> wards)
      : pid_(pid), lifeline_(std::move(lifeline)), wards_(wards) {}
  ~Guardian();

  Ward& ward(size_t slot) const { return wards_[slot]; }

 private:
  pid_t pid_;
  sdk::Descriptor lifeline_;  // a pipe, which the kernel closes when we die
  std::span<Ward> wards_;
};

}  // namespace paretod::worker
