#include "client/worker/system/guardian.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>
#include <string_view>

#include "client/worker/system/process_tree.h"

namespace paretod::worker {
namespace {

// Under a name of its own, so that killing `pareto` by name leaves it to do its job.
void Rename() {
  constexpr std::string_view kName = "simulator-guard";
  prctl(PR_SET_NAME, kName.data());  // NOLINT(bugprone-suspicious-stringview-data-usage)
  std::ifstream command_line("/proc/self/cmdline");
  const auto size = static_cast<size_t>(command_line.ignore(INT_MAX).gcount());
  if (size == 0) return;
  std::memset(program_invocation_name, 0, size);
  kName.copy(program_invocation_name, size - 1);
}

[[noreturn]] void Guard(int lifeline, std::span<const Ward> wards) {
  setsid();
  dup2(lifeline, STDIN_FILENO);
  closefrom(STDOUT_FILENO);
  Rename();
  char nothing = 0;
  while (read(STDIN_FILENO, &nothing, 1) < 0 && errno == EINTR) {
  }
  for (const Ward& ward : wards) {
    if (ward.leader != 0) ProcessTree(ward.leader).Kill();
  }
  for (const Ward& ward : wards) {
    if (ward.folder[0] == '\0') continue;
    const Path folder = ward.folder.data();
    RemoveFolder(folder);
    rmdir(folder.parent_path().c_str());
  }
  _exit(0);
}

}  // namespace

void Ward::SetFolder(const Path& path) {
  // The first byte comes last, so that dying half-way leaves no half of a path to be removed.
  const std::string& text = path.native();
  folder[0] = '\0';
  if (text.empty() || text.size() >= folder.size()) return;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  std::memcpy(&folder[1], text.c_str() + 1, text.size());
  std::atomic_signal_fence(std::memory_order_seq_cst);
  folder[0] = text[0];
}

absl::StatusOr<std::unique_ptr<Guardian>> Guardian::Start(size_t slots) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return absl::ErrnoToStatus(errno, "cannot make a pipe");
  const sdk::Descriptor reading(ends[0]);
  sdk::Descriptor writing(ends[1]);
  void* memory = mmap(nullptr, slots * sizeof(Ward), PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return absl::ErrnoToStatus(errno, "cannot map memory");
  const std::span wards(static_cast<Ward*>(memory), slots);

  // The guardian keeps every signal blocked.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t pid = fork();
  if (pid == 0) Guard(reading.get(), wards);
  const int error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (pid > 0) return std::make_unique<Guardian>(pid, std::move(writing), wards);
  munmap(memory, wards.size_bytes());
  return absl::ResourceExhaustedError(std::string("cannot fork: ") + std::strerror(error));
}

Guardian::~Guardian() {
  lifeline_ = sdk::Descriptor();
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
  munmap(wards_.data(), wards_.size_bytes());
}

}  // namespace paretod::worker
