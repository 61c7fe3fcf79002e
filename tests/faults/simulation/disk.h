#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "core/base/random.h"

struct sqlite3_vfs;  // NOLINT(readability-identifier-naming)

namespace paretod::test {

// A SQLite file system in memory that knows what has been synced, and fails on request. For one
// thread, and one object at a time.
class Disk {
 public:
  static constexpr const char* kVfs = "simulated";

  enum class Fault {
    kNone,
    kReadError,  // each of these three strikes once
    kWriteError,
    kSyncError,
    kFull,   // no file grows until Heal
    kDeath,  // of the process: nothing has any effect until Heal
  };

  explicit Disk(uint64_t seed);
  Disk(const Disk&) = delete;
  Disk& operator=(const Disk&) = delete;
  ~Disk();

  // The fault strikes after that many more operations of its kind.
  void Arm(Fault fault, int64_t operations);
  void Heal() { Arm(Fault::kNone, 0); }
  bool dead() const { return fault_ == Fault::kDeath && countdown_ < 0; }
  // How many operations have failed.
  int64_t failures() const { return failures_; }

  // Of the writes since each file's last sync it keeps none, or any subset, some of them torn.
  void LosePower();

  // From now on a sync reports success and does nothing, so commits are acknowledged too early.
  void FakeSyncs() { fakes_syncs_ = true; }

  // Gives the real files the sizes and first bytes of ours, for checks that go around SQLite.
  void Mirror(const std::string& database) const;

 private:
  struct File;
  struct Handle;

  bool Strikes(Fault fault);

  Random random_;
  std::unique_ptr<sqlite3_vfs> vfs_;
  std::map<std::string, std::shared_ptr<File>> files_;
  Fault fault_ = Fault::kNone;
  int64_t countdown_ = 0;
  int64_t failures_ = 0;
  bool fakes_syncs_ = false;
};

}  // namespace paretod::test
