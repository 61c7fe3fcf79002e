#include "server/store/store.h"

#include <chrono>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/text.h"
#include "server/store/schema.h"

namespace paretod {
namespace {

constexpr size_t kIdleReaders = 8;

absl::StatusOr<std::unique_ptr<Connection>> OpenWriter(const Store::Options& options) {
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Connection> writer,
                           Connection::Open(options.path, Connection::Access::kWrite, options.vfs));
  writer->CheckpointOnClose(false);
  writer->RunScript("PRAGMA synchronous = FULL");
  // Before the switch to a write-ahead log, so that the file's own header says whose it is.
  PARETOD_RETURN_IF_ERROR(Migrate(*writer));
  writer->CheckpointOnClose(true);
  std::string mode;
  writer->Query("PRAGMA journal_mode = WAL").Next(mode);
  writer->RunScript(
      "PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 67108864;"
      "PRAGMA cache_size = -16000; PRAGMA secure_delete = FAST;"
      " SELECT count(*) FROM sessions");
  // A server that was killed between a write and its sync has left a commit that we can read but
  // that a power cut would undo.
  writer->SyncLog();
  PARETOD_RETURN_IF_ERROR(writer->TakeStatus());
  if (mode != "wal") {
    return absl::FailedPreconditionError(
        "its file system cannot hold a write-ahead log; move it to a local disk");
  }
  return writer;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> Store::Open(Options options) {
  const std::string context = Printable(options.path);
  // SQLite gives names such as ":memory:" and "file:x" meanings of their own, and keeps its log
  // beside the target of a link.
  std::error_code error;
  options.path =
      std::filesystem::weakly_canonical(std::filesystem::absolute(options.path, error), error);
  if (error) return WithContext(absl::InvalidArgumentError(error.message()), context);
  auto file = DatabaseFile::Claim(options.path, options.patience);
  if (!file.ok()) return WithContext(file.status(), context);
  auto writer = OpenWriter(options);
  if (!writer.ok()) return WithContext(writer.status(), context);
  return std::unique_ptr<Store>(
      new Store(std::move(options), *std::move(file), *std::move(writer)));
}

Store::Store(Options options, std::unique_ptr<DatabaseFile> file,
             std::unique_ptr<Connection> writer)
    : options_(std::move(options)), file_(std::move(file)), writer_(std::move(writer)) {}

absl::Status Store::Commit(const std::function<void(Writer&)>& write) {
  Committer self{write};
  std::unique_lock lock(commit_mutex_);
  next_group_.push_back(&self);
  committed_.wait(lock, [&] { return self.outcome || !committing_; });
  if (self.outcome) return *self.outcome;

  // The first to find the writer free commits for all who have gathered.
  const std::vector<Committer*> group = std::exchange(next_group_, {});
  committing_ = true;
  lock.unlock();
  absl::Status status = Transact(group);
  lock.lock();
  committing_ = false;
  for (Committer* member : group) member->outcome = status;
  committed_.notify_all();
  return status;
}

absl::Status Store::Transact(const std::vector<Committer*>& group) {
  const auto start = std::chrono::steady_clock::now();
  Writer writer(*writer_);
  writer_->Run("BEGIN IMMEDIATE");
  try {
    for (const Committer* member : group) member->write(writer);
  } catch (const std::exception& error) {  // or the group, and all later ones, would wait for ever
    writer_->Fail(absl::UnavailableError(absl::StrCat("a write failed: ", error.what())));
  }
  absl::Status status = writer_->EndTransaction();
  if (options_.on_commit) {
    options_.on_commit(absl::FromChrono(std::chrono::steady_clock::now() - start), status);
  }
  // One member's damage is no reason for the others to give up.
  if (group.size() > 1 && !status.ok()) return absl::UnavailableError(status.message());
  return status;
}

absl::Status Store::WithReader(const std::function<void(Reader&)>& read) {
  std::unique_ptr<Connection> connection;
  if (const std::lock_guard lock(readers_mutex_); !idle_readers_.empty()) {
    connection = std::move(idle_readers_.back());
    idle_readers_.pop_back();
  }
  if (!connection) {
    PARETOD_ASSIGN_OR_RETURN(
        connection, Connection::Open(options_.path, Connection::Access::kRead, options_.vfs));
  }
  Reader reader(*connection);
  connection->Run("BEGIN");
  read(reader);
  absl::Status status = connection->EndTransaction();
  if (const std::lock_guard lock(readers_mutex_); idle_readers_.size() < kIdleReaders) {
    idle_readers_.push_back(std::move(connection));
  }
  return status;
}

absl::StatusOr<std::ifstream> Store::Backup() {
  const std::lock_guard lock(backup_mutex_);
  const std::string path = options_.path + "-partial-backup";
  PARETOD_ASSIGN_OR_RETURN(
      const std::unique_ptr<Connection> connection,
      Connection::Open(options_.path, Connection::Access::kRead, options_.vfs));
  std::remove(path.c_str());  // left by a crash
  connection->Run("VACUUM INTO ?", path);
  std::ifstream copy(path, std::ios::binary);
  std::remove(path.c_str());
  PARETOD_RETURN_IF_ERROR(connection->TakeStatus());
  if (!copy) return absl::UnavailableError("the copy of the database cannot be read");
  return copy;
}

}  // namespace paretod
