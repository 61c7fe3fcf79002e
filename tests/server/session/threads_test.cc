// The host on real threads, and without gRPC, whose locks ThreadSanitizer cannot see.

#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include <absl/time/clock.h>
#include <gtest/gtest.h>

#include "server/session/host.h"
#include "tests/support/files.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::Must;

constexpr int64_t kBudget = 400;

// Makes a call that takes a Done, and waits for its answer.
template <typename Reply, typename Start>
absl::StatusOr<Reply> Await(const Start& start) {
  const auto promise = std::make_shared<std::promise<absl::StatusOr<Reply>>>();
  start([promise](absl::StatusOr<Reply> reply) { promise->set_value(std::move(reply)); });
  return promise->get_future().get();
}

// Returns how many of its results were accepted. It lets some leases run out.
int64_t Evaluate(Host& host, const std::string& name) {
  const AskRequest ask{.count = 3, .wait = absl::Seconds(1)};
  for (int64_t accepted = 0;;) {
    const auto asked =
        Await<WithStudy<AskReply>>([&](const auto& done) { host.Ask(name, ask, nullptr, done); });
    if (!asked.ok() || asked->reply.state == SessionState::kFinished) return accepted;
    TellRequest tell;
    std::vector<std::string> tokens;
    for (const Candidate& candidate : asked->reply.candidates) {
      if (candidate.id % 50 == 0 && candidate.lease->attempt == 1) continue;
      tokens.push_back(candidate.lease->token);
      const double x = candidate.design[0];
      tell.results.push_back({.id = candidate.id, .outputs = {{x, 1 - x}}});
    }
    Await<std::vector<std::string>>([&](const auto& done) {
      host.Heartbeat(name, tokens, done);
    }).IgnoreError();
    const auto told =
        Await<WithStudy<TellReply>>([&](const auto& done) { host.Tell(name, tell, done); });
    if (!told.ok()) return accepted;
    accepted +=
        std::ranges::count(told->reply.receipts, Receipt::Verdict::kAccepted, &Receipt::verdict);
  }
}

TEST(Threads, BudgetsStayExactWhileSessionsAreReadCopiedAndDeleted) {
  const test::TemporaryFolder folder;
  const std::unique_ptr<Store> store = Must(Store::Open({.path = folder / "test.db"}));
  SystemClock clock;
  ThreadPool pool;
  const std::unique_ptr<Host> host = Must(Host::Open({*store, clock, pool, 50}));
  const Study study{.variables = {{.name = "x", .max = 1}},
                    .objectives = {{.name = "f"}, {.name = "g"}},
                    .engine = "borg",
                    .stop = {.evaluations = kBudget},
                    .lease = {absl::Milliseconds(200), 1'000}};
  const std::vector<std::string> names = {"a", "b"};
  for (const std::string& name : names) Must(host->Create(name, study));

  std::vector<std::jthread> chores;
  const auto repeat = [&](auto chore) {
    chores.emplace_back([chore](const std::stop_token& stop) {
      for (; !stop.stop_requested(); absl::SleepFor(absl::Milliseconds(5))) chore();
    });
  };
  repeat([&] { host->Tick(); });
  repeat([&] { EXPECT_TRUE(host->Info("a", Host::View::kFull).ok()); });
  repeat([&] { EXPECT_TRUE(host->FrontIds("a").ok() && host->ArchiveIds("b").ok()); });
  repeat([&] { EXPECT_TRUE(store->Backup().ok()); });
  repeat([&] {
    Must(host->Create("brief", study));
    const std::jthread evaluator([&] { Evaluate(*host, "brief"); });
    absl::SleepFor(absl::Milliseconds(10));
    Must(host->Delete("brief"));
  });

  std::atomic<int64_t> accepted = 0;
  std::vector<std::jthread> evaluators(8);
  for (size_t i = 0; i < evaluators.size(); ++i) {
    evaluators[i] = std::jthread([&, i] { accepted += Evaluate(*host, names[i % 2]); });
  }
  for (std::jthread& evaluator : evaluators) evaluator.join();
  chores.clear();

  EXPECT_EQ(accepted, 2 * kBudget);
  for (const std::string& name : names) EXPECT_EQ(Must(host->FrontIds(name)).size(), kBudget);
  host->Close();
  pool.Drain();
}

}  // namespace
}  // namespace paretod
