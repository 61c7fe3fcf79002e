#include "client/worker/system/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include <absl/strings/str_cat.h>
#include <absl/time/clock.h>

#include "client/worker/system/process_tree.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

// Time to hand back a licence, and well within the least that schedulers give us ourselves.
constexpr absl::Duration kGraceAfterSigterm = absl::Seconds(2);
// A `tee` may still be writing when the program itself has ended.
constexpr absl::Duration kGraceForOutput = absl::Milliseconds(500);
constexpr absl::Duration kLookInterval = absl::Milliseconds(10);
constexpr int kMostBusyRetries = 100;

std::vector<char*> Pointers(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

bool OpenPipe(sdk::Descriptor& reading, sdk::Descriptor& writing) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return false;
  reading = sdk::Descriptor(ends[0]);
  writing = sdk::Descriptor(ends[1]);
  return true;
}

// All that the child needs, since it shares our memory and must not allocate.
struct Birth {
  explicit Birth(const Launch& launch)
      : arguments(Pointers(launch.arguments)),
        environment(Pointers(launch.environment)),
        folder(launch.folder.c_str()) {}

  std::vector<char*> arguments;
  std::vector<char*> environment;
  const char* folder;
  std::array<sdk::Descriptor, 3> streams;
};

[[noreturn]] void BecomeProgram(const Birth& birth, Ward& ward) {
  // This child holds the guardian's lifeline until the exec, so no kill of the worker comes between
  // starting a simulator and making it known. That is what posix_spawn cannot promise.
  // It gets no session of its own, which Linux would schedule apart, whatever our `nice`.
  setpgid(0, 0);
  ward.leader = getpid();
  for (int stream = 0; stream < 3; ++stream) dup2(birth.streams[stream].get(), stream);
  close_range(3, ~0U, CLOSE_RANGE_CLOEXEC);
  for (const int stop : StopSignals::kSignals) static_cast<void>(std::signal(stop, SIG_DFL));
  static_cast<void>(std::signal(SIGPIPE, SIG_DFL));
  // A prompt on the terminal then fails, instead of stopping the program for good.
  for (const int stop : {SIGTTIN, SIGTTOU}) static_cast<void>(std::signal(stop, SIG_IGN));
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (chdir(birth.folder) == 0) {
    execvpe(birth.arguments[0], birth.arguments.data(), birth.environment.data());
  }
  ward.start_error = errno;
  _exit(127);
}

// Returns the child, or -1. Either way, the ward has any error.
pid_t Spawn(const Birth& birth, Ward& ward) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  ward.start_error = 0;
  const pid_t pid = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (pid == 0) BecomeProgram(birth, ward);
  if (pid < 0) ward.start_error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return pid;
}

absl::Status ExplainStart(const std::string& program, int error) {
  const char* mend = "";
  if (error == EACCES) mend = "; make it executable, or name its interpreter first";
  if (error == ENOENT && program.find(' ') != std::string::npos) {
    mend = "; in a list, each word of the command is a string of its own";
  }
  if (error == ENOENT && IsProgram(program)) mend = "; check its #! line, and its line ends";
  return {error == EAGAIN || error == ENOMEM ? absl::StatusCode::kResourceExhausted
                                             : absl::StatusCode::kNotFound,
          absl::StrCat("cannot run ", Printable(program), ": ", std::strerror(error), mend)};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Process>> Process::Start(const Launch& launch, Ward& ward) {
  // A program may end without reading its input, and we must be able to learn how it ended.
  [[maybe_unused]] static const bool prepared =
      std::signal(SIGPIPE, SIG_IGN) != SIG_ERR && std::signal(SIGCHLD, SIG_DFL) != SIG_ERR;

  auto process = std::make_unique<Process>(ward);
  Birth birth(launch);
  if (!OpenPipe(birth.streams[0], process->input_) ||
      !OpenPipe(process->output_.pipe, birth.streams[1]) ||
      !OpenPipe(process->errors_.pipe, birth.streams[2])) {
    return absl::ErrnoToStatus(errno, "cannot make a pipe");
  }
  fcntl(process->input_.get(), F_SETFL, O_NONBLOCK);
  for (int retries = 0;; ++retries) {
    process->pid_ = std::max(Spawn(birth, ward), 0);
    const int error = ward.start_error;
    if (error == 0) break;
    process->Reap();
    // A script that we have just written is open, for a moment, in another slot's child.
    if (error != ETXTBSY || retries == kMostBusyRetries) {
      return ExplainStart(launch.arguments[0], error);
    }
    absl::SleepFor(kLookInterval);
  }
  process->exit_notice_ =
      sdk::Descriptor(static_cast<int>(syscall(SYS_pidfd_open, process->pid_, 0)));
  return process;
}

void Process::Send(std::string_view text) {
  unsent_ += text;
  WriteInput();
}

void Process::CloseInput() {
  close_input_ = true;
  WriteInput();
}

Process::Awaited Process::Await(absl::Time deadline, const Interruption& interruption,
                                const Listener& listen) {
  while (pid_ != 0) {
    if (Pump(deadline, &interruption, listen)) return Awaited::kAnswered;
    if (interruption.happened()) return Awaited::kInterrupted;
    if (exit_) break;
    if (SteadyNow() >= deadline) return Awaited::kTimedOut;
  }
  bool answered = false;
  for (deadline = SteadyNow() + kGraceForOutput; IsWriting() && SteadyNow() < deadline;) {
    answered = Pump(deadline, nullptr, listen) || answered;
  }
  End();
  return answered ? Awaited::kAnswered : Awaited::kExited;
}

void Process::End() {
  if (pid_ == 0) return;
  // Looking through all processes is slow, and after a clean end there is no call for it.
  if (!exit_ || IsWriting()) {
    ProcessTree tree(pid_);
    tree.Signal(SIGTERM);
    for (const absl::Time deadline = SteadyNow() + kGraceAfterSigterm;
         tree.IsAlive() && SteadyNow() < deadline;) {
      Pump(SteadyNow() + kLookInterval, nullptr, nullptr);
    }
    tree.Kill();
    Pump(SteadyNow(), nullptr, nullptr);
  }
  Reap();
}

void Process::ForgetOutput() {
  output_.tail.Clear();
  errors_.tail.Clear();
}

std::string_view Process::Stream::Read() {
  std::array<char, 1 << 16> buffer;
  const ssize_t size = read(pipe.get(), buffer.data(), buffer.size());
  if (size == 0 || (size < 0 && errno != EINTR)) pipe = sdk::Descriptor();
  if (size <= 0) return {};
  tail.Append({buffer.data(), static_cast<size_t>(size)});
  return tail.Last(static_cast<size_t>(size));
}

bool Process::Pump(absl::Time deadline, const Interruption* interruption, const Listener& listen) {
  std::array<pollfd, 6> watched = {{
      {output_.pipe.get(), POLLIN, 0},
      {errors_.pipe.get(), POLLIN, 0},
      {unsent_.empty() ? -1 : input_.get(), POLLOUT, 0},
      {exit_ ? -1 : exit_notice_.get(), POLLIN, 0},
      {interruption != nullptr ? interruption->stop.descriptor() : -1, POLLIN, 0},
      {interruption != nullptr ? interruption->unwanted.descriptor() : -1, POLLIN, 0},
  }};
  // Kernels before 5.3 give no notice of an exit.
  const bool must_look = !exit_notice_.valid();
  if (must_look)
    deadline = std::min(deadline, SteadyNow() + kLookInterval / (IsWriting() ? 1 : 10));
  poll(watched.data(), watched.size(), PollTimeout(deadline));

  const std::string_view piece = watched[0].revents != 0 ? output_.Read() : "";
  if (watched[1].revents != 0) errors_.Read();
  if (watched[2].revents != 0) WriteInput();
  if (watched[3].revents != 0 || must_look) HasExited();
  return !piece.empty() && listen && listen(piece);
}

void Process::WriteInput() {
  if (!unsent_.empty()) {
    const ssize_t count = write(input_.get(), unsent_.data(), unsent_.size());
    if (count >= 0) unsent_.erase(0, static_cast<size_t>(count));
    if (count < 0 && errno != EAGAIN && errno != EINTR) unsent_.clear();
  }
  if (unsent_.empty() && close_input_) input_ = sdk::Descriptor();
}

// It is left unreaped, so that its id cannot go to another process while we signal its group.
bool Process::HasExited() {
  siginfo_t info{};
  if (!exit_ && waitid(P_PID, pid_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0) {
    exit_ =
        info.si_code == CLD_EXITED ? Exit{.code = info.si_status} : Exit{.signal = info.si_status};
  }
  return exit_.has_value();
}

void Process::Reap() {
  if (pid_ == 0) return;
  kill(-pid_, SIGKILL);
  if (!HasExited()) exit_ = Exit{.signal = SIGKILL};
  ward_.leader = 0;
  // As process 1 of a container we also inherit the rest of the group.
  while (waitpid(-pid_, nullptr, 0) > 0 || errno == EINTR) {
  }
  pid_ = 0;
  output_.pipe = sdk::Descriptor();
  errors_.pipe = sdk::Descriptor();
}

}  // namespace paretod::worker
