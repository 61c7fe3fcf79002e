#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "server/session/host.h"
#include "tests/faults/simulation/disk.h"
#include "tests/support/files.h"

namespace paretod::test {

// A server without threads or sockets, on a simulated disk, whose clocks move only when told to.
class Machine final : Clock, Executor {
 public:
  explicit Machine(uint64_t seed) : disk_(seed) {}
  ~Machine() override { Kill(); }

  absl::Status Boot(int64_t snapshot_interval = 2'000, absl::Duration idle = absl::Minutes(1)) {
    disk_.Mirror(path());
    PARETOD_ASSIGN_OR_RETURN(store_, Store::Open({.path = path(), .vfs = Disk::kVfs}));
    PARETOD_ASSIGN_OR_RETURN(host_, Host::Open({*store_, *this, *this, snapshot_interval, idle}));
    Settle();
    return absl::OkStatus();
  }

  // As kill -9: what was written stays in the operating system's cache, synced or not.
  void Kill() {
    disk_.Arm(Disk::Fault::kDeath, 0);
    LetGo();
    disk_.Heal();
  }

  // As SIGTERM.
  void Stop() {
    host_->Close();
    Settle();
    LetGo();
  }

  // Runs every task that is waiting.
  void Settle() {
    for (; !tasks_.empty(); tasks_.pop_front()) tasks_.front()();
  }

  void Advance(absl::Duration time) {
    steady_ += time;
    wall_ += time;
  }
  void StepWallClock(absl::Duration step) { wall_ += step; }

  Disk& disk() { return disk_; }
  Host& host() { return *host_; }
  std::string path() const { return std::filesystem::canonical(folder_.path()) / "sessions.db"; }

 private:
  absl::Time Wall() override { return wall_; }
  absl::Duration Steady() override { return steady_; }
  void Run(std::function<void()> task) override { tasks_.push_back(std::move(task)); }

  void LetGo() {
    tasks_.clear();
    host_.reset();
    store_.reset();
  }

  TemporaryFolder folder_;
  Disk disk_;
  absl::Time wall_ = absl::FromUnixSeconds(1'800'000'000);
  absl::Duration steady_;
  std::deque<std::function<void()>> tasks_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Host> host_;
};

}  // namespace paretod::test
