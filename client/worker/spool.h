#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/sdk/descriptor.h"
#include "client/worker/system/files.h"
#include "core/study/calls.h"

namespace paretod::worker {

// What a worker owes the server.
struct Unsettled {
  void Add(const Unsettled& other);

  std::vector<Result> results;
  std::vector<std::string> lease_tokens;
  std::vector<std::string> request_ids;  // of asks that may have been granted unheard
};

// A word that no other worker has.
std::string UniqueWord();

// The folder in which workers keep what they owe, so that the next one can settle it. Many workers,
// sessions and hosts may share it.
class Spool {
 public:
  // Without a folder: the user's state folder, or failing that one among the temporary files.
  Spool(const Path& folder, const std::string& session_uid);

  const Path& folder() const { return folder_; }

  // Passes on what others have left for this session, and removes it if `settle` returns true.
  // Results are taken from anyone, since telling one twice is harmless; leases only from workers of
  // this host that have died. Returns the number of results.
  int64_t Collect(const std::function<bool(const Unsettled&)>& settle) const;

 private:
  friend class SpoolEntry;

  Path folder_;
  std::string session_prefix_;
  std::string host_prefix_;
  std::string worker_prefix_;
};

// One slot's files in the spool.
class SpoolEntry {
 public:
  SpoolEntry(const Spool& spool, int slot);

  // Replaces the results. They outlast this process at once, and the machine after Sync.
  absl::Status KeepResults(std::span<const Result> results);
  absl::Status Sync() const;
  void ForgetResults();

  // Costs one write, since it precedes every call. If it fails, the leases merely have to expire.
  void KeepLeases(std::span<const std::string> lease_tokens, const std::string& request_id);
  void ForgetLeases();

 private:
  Path results_path_;  // empty while there are none
  Path leases_path_;
  int64_t results_files_ = 0;
  sdk::Descriptor leases_;  // locked for as long as we live
  size_t leases_size_ = 0;
};

}  // namespace paretod::worker
