#include "client/worker/spool.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <random>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include "client/worker/spool_format.h"
#include "core/base/digest.h"
#include "core/base/status_macros.h"

namespace paretod::worker {
namespace {

constexpr const char* kResultsSuffix = ".results";
constexpr const char* kLeasesSuffix = ".leases";
constexpr size_t kMostMegabytes = 1024;

std::string Prefix(const std::string& text) { return absl::StrFormat("%016x-", Digest(text)); }

bool MakeWritable(const Path& folder) {
  std::error_code ignored;
  std::filesystem::create_directories(folder.parent_path(), ignored);
  mkdir(folder.c_str(), 0700);
  return access(folder.c_str(), W_OK | X_OK) == 0;
}

Path ChooseFolder(const Path& given) {
  if (!given.empty()) {
    MakeWritable(given);
    return given;
  }
  Path state = EnvironmentValue("XDG_STATE_HOME");
  if (state.is_relative()) state = Path(EnvironmentValue("HOME")) / ".local" / "state";
  if (state.is_absolute() && MakeWritable(state / "pareto" / "spool")) {
    return state / "pareto" / "spool";
  }
  // Results that another user had put there would be delivered as ours.
  Path folder = TemporaryFolder() / absl::StrCat("pareto-spool-", geteuid());
  struct stat about = {};
  if (!MakeWritable(folder) || lstat(folder.c_str(), &about) != 0 || about.st_uid != geteuid()) {
    folder += "-" + UniqueWord();
    MakeWritable(folder);
  }
  return folder;
}

// Returns a locked descriptor, unless someone else holds the lock.
sdk::Descriptor Lock(const Path& path, int more_flags) {
  sdk::Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC | more_flags, 0600));
  if (!file.valid() || flock(file.get(), LOCK_EX | LOCK_NB) != 0) return sdk::Descriptor();
  return file;
}

}  // namespace

void Unsettled::Add(const Unsettled& other) {
  std::ranges::copy(other.results, std::back_inserter(results));
  std::ranges::copy(other.lease_tokens, std::back_inserter(lease_tokens));
  std::ranges::copy(other.request_ids, std::back_inserter(request_ids));
}

std::string UniqueWord() {
  std::random_device device;
  return absl::StrFormat("%08x%08x%08x", device(), device(), device());
}

Spool::Spool(const Path& folder, const std::string& session_uid)
    : folder_(ChooseFolder(folder)),
      session_prefix_(Prefix(session_uid)),
      host_prefix_(session_prefix_ + Prefix(HostName())),
      worker_prefix_(host_prefix_ + UniqueWord() + "-") {}

int64_t Spool::Collect(const std::function<bool(const Unsettled&)>& settle) const {
  Unsettled all;
  std::vector<Path> taken;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder_, error); !error && entry != end(entry);
       entry.increment(error)) {
    const Path& path = entry->path();
    const std::string name = path.filename();
    if (!name.starts_with(session_prefix_) || name.starts_with(worker_prefix_)) continue;
    // Locks are not to be trusted across hosts.
    const bool orphaned =
        name.ends_with(kLeasesSuffix) && name.starts_with(host_prefix_) && Lock(path, 0).valid();
    if (!orphaned && !name.ends_with(kResultsSuffix)) continue;
    const absl::StatusOr<std::string> text = ReadBytes(path, kMostMegabytes);
    if (!text.ok() || text->empty()) continue;
    if (const absl::StatusOr<Unsettled> left = ParseUnsettled(*text); left.ok()) {
      all.Add(*left);
      taken.push_back(path);
    } else {
      // Half written when the power went. It is set aside for whoever wants to mend it.
      std::error_code ignored;
      std::filesystem::rename(path, path.native() + ".damaged", ignored);
    }
  }
  if (taken.empty() || !settle(all)) return 0;
  for (const Path& path : taken) unlink(path.c_str());
  return std::ssize(all.results);
}

SpoolEntry::SpoolEntry(const Spool& spool, int slot)
    : leases_path_(spool.folder_ / absl::StrCat(spool.worker_prefix_, slot, kLeasesSuffix)) {}

absl::Status SpoolEntry::KeepResults(std::span<const Result> results) {
  // Under a new name each time, since whoever has read the old file goes on to remove it.
  const Path path =
      Path(leases_path_).replace_extension(absl::StrCat(++results_files_, kResultsSuffix));
  const Path draft = path.native() + ".new";
  absl::Status status =
      WriteBytes(draft, FormatUnsettled({.results = {results.begin(), results.end()}}), 0600);
  if (status.ok() && rename(draft.c_str(), path.c_str()) != 0) status = FileError("write", path);
  if (!status.ok()) {
    unlink(draft.c_str());
    return status;
  }
  ForgetResults();
  results_path_ = path;
  return absl::OkStatus();
}

absl::Status SpoolEntry::Sync() const {
  PARETOD_RETURN_IF_ERROR(worker::Sync(results_path_));
  return worker::Sync(results_path_.parent_path());
}

void SpoolEntry::ForgetResults() {
  if (!results_path_.empty()) unlink(std::exchange(results_path_, {}).c_str());
}

void SpoolEntry::KeepLeases(std::span<const std::string> lease_tokens,
                            const std::string& request_id) {
  if (!leases_.valid()) leases_ = Lock(leases_path_, O_CREAT);
  Unsettled owed{.lease_tokens = {lease_tokens.begin(), lease_tokens.end()}};
  if (!request_id.empty()) owed.request_ids = {request_id};
  std::string text = FormatUnsettled(owed);
  leases_size_ = std::max(leases_size_, text.size());
  text.resize(leases_size_, ' ');
  if (pwrite(leases_.get(), text.data(), text.size(), 0) != std::ssize(text)) ForgetLeases();
}

void SpoolEntry::ForgetLeases() {
  unlink(leases_path_.c_str());
  leases_ = sdk::Descriptor();
}

}  // namespace paretod::worker
