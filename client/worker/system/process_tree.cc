#include "client/worker/system/process_tree.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <map>
#include <optional>
#include <sstream>
#include <string>

#include <absl/strings/numbers.h>
#include <absl/time/clock.h>

#include "client/sdk/descriptor.h"

namespace paretod::worker {
namespace {

// A process that waits for a dead file server cannot be killed, so the rounds are counted.
constexpr int kMostKillRounds = 100;
constexpr absl::Duration kKillPause = absl::Milliseconds(5);

struct Kinship {
  pid_t parent = 0;
  pid_t group = 0;
};

// The file reads "PID (NAME) STATE PARENT GROUP ...", and NAME may hold anything.
std::optional<Kinship> ReadKinship(const std::filesystem::path& folder) {
  const sdk::Descriptor file(open((folder / "stat").c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 256> start{};
  if (!file.valid() || read(file.get(), start.data(), start.size() - 1) <= 0) return std::nullopt;
  const std::string line = start.data();
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  Kinship kinship;
  char state = 0;
  fields >> state >> kinship.parent >> kinship.group;
  return fields && state != 'Z' ? std::optional(kinship) : std::nullopt;
}

std::map<pid_t, Kinship> LivingProcesses() {
  std::map<pid_t, Kinship> processes;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error); !error && entry != end(entry);
       entry.increment(error)) {
    pid_t pid = 0;
    if (!absl::SimpleAtoi(entry->path().filename().native(), &pid)) continue;
    if (const std::optional<Kinship> kinship = ReadKinship(*entry)) processes[pid] = *kinship;
  }
  return processes;
}

}  // namespace

void ProcessTree::Signal(int signal) {
  const std::vector<pid_t> members = Members();
  kill(-leader_, signal);
  for (const pid_t member : members) {
    if (getpgid(member) != leader_) kill(member, signal);
  }
}

void ProcessTree::Kill() {
  for (int round = 0; round < kMostKillRounds; ++round) {
    Signal(SIGKILL);
    if (!IsAlive()) return;
    absl::SleepFor(kKillPause);
  }
}

std::vector<pid_t> ProcessTree::Members() {
  const std::map<pid_t, Kinship> processes = LivingProcesses();
  for (size_t known = 0; known != groups_.size();) {
    known = groups_.size();
    for (const auto& [pid, kinship] : processes) {
      const auto parent = processes.find(kinship.parent);
      // A group that began outside our namespace reads as 0.
      if (kinship.group == 0 || parent == processes.end()) continue;
      if (groups_.contains(parent->second.group)) groups_.insert(kinship.group);
    }
  }
  std::vector<pid_t> members;
  for (const auto& [pid, kinship] : processes) {
    if (groups_.contains(kinship.group)) members.push_back(pid);
  }
  return members;
}

}  // namespace paretod::worker
