#pragma once

#include <cstdint>
#include <cstdio>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include <absl/status/statusor.h>

#include "client/race/race.h"

namespace paretod {

// A file of finished runs, so that an interrupted race goes on where it stopped. Runs are only ever
// appended, and one that was cut short or damaged is run again. Thread-safe.
class Journal {
 public:
  // Makes the file if need be. Refuses, untouched, one that is no journal or that is in use.
  static absl::StatusOr<std::unique_ptr<Journal>> Open(const std::string& path);

  bool empty() const { return offsets_.empty(); }  // not while another thread adds
  std::optional<Run> Find(const std::string& key);
  absl::Status Add(const std::string& key, const Run& run);

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  Journal(std::string path, File file) : path_(std::move(path)), file_(std::move(file)) {}

  absl::Status Index();
  std::optional<std::string> ReadRecord(int64_t offset);
  absl::Status Append(const std::string& bytes);

  std::mutex mutex_;
  std::string path_;
  File file_;
  int64_t size_ = 0;
  std::map<std::string, int64_t> offsets_;
};

}  // namespace paretod
