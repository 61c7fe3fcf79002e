#include "client/worker/worker.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include "client/worker/slot.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

constexpr absl::Duration kCollectionInterval = absl::Seconds(10);
// Schedulers kill a job soon after they have told it to stop, and the spool is there for the rest.
constexpr absl::Duration kLongestFarewell = absl::Seconds(5);
constexpr std::chrono::milliseconds kInterruptInterval(10);
constexpr size_t kDetailLines = 12;

template <typename Task>
std::future<void> InBackground(Task task) {
  return std::async(std::launch::async, std::move(task));
}

class Worker {
 public:
  Worker(Client& client, const SessionInfo& session, const Simulators& simulators,
         const WorkerOptions& options, Event& stop)
      : client_(client),
        simulators_(simulators),
        options_(options),
        crew_(client, session, options, stop, simulators.size()) {
    for (int number = 0; number < simulators.size(); ++number) {
      slots_.push_back(std::make_unique<Slot>(crew_, simulators, number));
    }
  }

  absl::StatusOr<WorkReport> Run() {
    std::vector<std::future<void>> tasks;
    tasks.push_back(InBackground([this] {
      // First, so that no slot evaluates again what a worker before us has finished.
      Collect();
      std::vector<std::jthread> threads;
      threads.reserve(slots_.size());
      for (const std::unique_ptr<Slot>& slot : slots_) threads.emplace_back(&Slot::Run, slot.get());
      while (!crew_.shift.stop().Wait(kCollectionInterval)) Collect();
    }));
    tasks.push_back(InBackground([this] { crew_.heartbeats.Run(); }));
    crew_.shift.AwaitEnd();
    crew_.health.NoteEnd();
    crew_.heartbeats.Stop();
    for (const std::future<void>& task : tasks) InterruptUntilDone(client_, task);

    const std::future<void> farewell = InBackground([this] { TakeLeave(); });
    farewell.wait_for(absl::ToChronoMilliseconds(kLongestFarewell));
    InterruptUntilDone(client_, farewell);
    CloseSimulators();
    return crew_.shift.Report();
  }

 private:
  // A worker that was told to stop has no time to spare.
  void CloseSimulators() {
    const absl::StatusOr<WorkReport> report = crew_.shift.Report();
    Event hurry;
    if (!report.ok() || report->ending == Ending::kStopped) hurry.Set();
    std::vector<std::jthread> threads;
    threads.reserve(slots_.size());
    for (int number = 0; number < simulators_.size(); ++number) {
      threads.emplace_back([&, number] { simulators_.at(number).Close({hurry, hurry}); });
    }
  }

  // Settles what other workers have left behind.
  void Collect() {
    const int64_t results = crew_.spool.Collect(
        [this](const Unsettled& left) { return crew_.link.Settle(left, /*withdrawn=*/{}).ok(); });
    if (results == 0) return;
    options_.notify(absl::StrCat("Delivered ", results, results == 1 ? " result" : " results",
                                 " from the spool."));
  }

  void TakeLeave() {
    const std::vector<std::string> withdrawn = crew_.health.FailuresToWithdraw();
    Unsettled all;
    for (const std::unique_ptr<Slot>& slot : slots_) all.Add(slot->Leave(withdrawn));
    const absl::Status settled = crew_.link.Settle(all, withdrawn);
    if (settled.ok()) {
      for (const std::unique_ptr<Slot>& slot : slots_) slot->Settled();
    } else if (!all.results.empty()) {
      options_.notify(absl::StrCat("Results not yet delivered: ", all.results.size(),
                                   ". The next worker that uses the spool ",
                                   crew_.spool.folder().native(), " will deliver them."));
    }
  }

  Client& client_;
  const Simulators& simulators_;
  const WorkerOptions& options_;
  Crew crew_;
  std::vector<std::unique_ptr<Slot>> slots_;
};

}  // namespace

absl::StatusOr<WorkReport> Work(Client& client, const SessionInfo& session,
                                const Simulators& simulators, const WorkerOptions& options,
                                Event& stop) {
  return Worker(client, session, simulators, options, stop).Run();
}

// Again and again, since a task may be just about to make its call.
void InterruptUntilDone(Client& client, const std::future<void>& task) {
  while (task.wait_for(kInterruptInterval) != std::future_status::ready) client.Interrupt();
}

std::string DescribeFailure(const Failure& failure, const std::string& folder) {
  std::string text = Printable(failure.reason);
  const std::vector<std::string> lines =
      absl::StrSplit(failure.detail, absl::ByAnyChar("\r\n"), absl::SkipWhitespace());
  if (lines.size() != 1 || !failure.reason.ends_with(lines[0])) {
    for (size_t i = lines.size() - std::min(lines.size(), kDetailLines); i < lines.size(); ++i) {
      absl::StrAppend(&text, "\n  | ", Printable(lines[i].substr(0, 200)));
    }
  }
  if (!folder.empty()) absl::StrAppend(&text, "\n  Its files are in ", Printable(folder));
  return text;
}

}  // namespace paretod::worker
