#pragma once

#include <memory>
#include <string>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

namespace paretod {

// Holds a database file against other servers. It must outlive every connection to the file,
// because closing any descriptor of a file drops SQLite's locks on it.
class DatabaseFile {
 public:
  // Makes the file if it is missing, and waits up to `patience` for another server to let go.
  // Refuses a file that is not a whole database of ours, before SQLite could touch it.
  static absl::StatusOr<std::unique_ptr<DatabaseFile>> Claim(const std::string& path,
                                                             absl::Duration patience);
  DatabaseFile(const DatabaseFile&) = delete;
  DatabaseFile& operator=(const DatabaseFile&) = delete;
  ~DatabaseFile();

  // Where SQLite's write-ahead log is unsafe if a second machine opens the file.
  bool on_network() const;

 private:
  explicit DatabaseFile(int descriptor) : descriptor_(descriptor) {}
  absl::Status Lock(absl::Duration patience) const;
  absl::Status CheckHeader(const std::string& path) const;

  int descriptor_;
};

}  // namespace paretod
