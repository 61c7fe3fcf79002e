#pragma once

#include <condition_variable>
#include <fstream>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include "core/base/status_macros.h"
#include "server/store/database_file.h"
#include "server/store/reader.h"
#include "server/store/writer.h"

namespace paretod {

// One SQLite file, with one writer and any number of readers. Thread-safe.
class Store {
 public:
  struct Options {
    std::string path;
    std::string vfs;  // empty, or the name of a registered SQLite file system
    // How long to wait for a server that is just letting go of the file.
    absl::Duration patience = absl::Seconds(2);
    // Hears how long each transaction took, and how it ended.
    std::function<void(absl::Duration, const absl::Status&)> on_commit;
  };

  // Makes the file or brings it to the latest format. A file that is refused is left untouched.
  static absl::StatusOr<std::unique_ptr<Store>> Open(Options options);

  // Returns once the writes are synced. Callers that wait at the same time share one transaction,
  // and so one sync and one fate. `write` may run on another caller's thread.
  absl::Status Commit(const std::function<void(Writer&)>& write);

  // What `read` makes of the last commit, unless one of its queries fails.
  template <typename Function, typename Value = std::invoke_result_t<Function, Reader&>>
  absl::StatusOr<Value> Read(const Function& read) {
    std::optional<Value> value;
    PARETOD_RETURN_IF_ERROR(WithReader([&](Reader& reader) { value = read(reader); }));
    return *std::move(value);
  }

  // A consistent copy of the database, in a file that vanishes when the stream closes.
  absl::StatusOr<std::ifstream> Backup();

  bool on_network() const { return file_->on_network(); }

 private:
  struct Committer {
    const std::function<void(Writer&)>& write;
    std::optional<absl::Status> outcome;
  };

  Store(Options options, std::unique_ptr<DatabaseFile> file, std::unique_ptr<Connection> writer);
  absl::Status Transact(const std::vector<Committer*>& group);
  absl::Status WithReader(const std::function<void(Reader&)>& read);

  const Options options_;
  const std::unique_ptr<DatabaseFile> file_;
  // It closes after the readers, as only it can fold the log into the file.
  const std::unique_ptr<Connection> writer_;

  std::mutex commit_mutex_;
  std::condition_variable committed_;
  std::vector<Committer*> next_group_;
  bool committing_ = false;

  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_readers_;

  std::mutex backup_mutex_;
};

}  // namespace paretod
