// The parts whose behaviour a whole worker shows only by its timing. The rest is tested in Python,
// with real processes.

#include <filesystem>
#include <optional>
#include <tuple>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "client/worker/allocation.h"
#include "client/worker/pace.h"
#include "client/worker/spool.h"

namespace paretod::worker {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

Pace After(int successes, absl::Duration each, absl::Duration call = absl::Milliseconds(1)) {
  Pace pace(/*max_batch=*/64);
  pace.CountCall(call);
  for (int i = 0; i < successes; ++i) pace.CountSuccess(each);
  return pace;
}

TEST(Pace, BatchesGrowWithTheCountAlone) {
  EXPECT_EQ(After(0, absl::Milliseconds(1)).BatchSize(), 1);
  EXPECT_EQ(After(320, absl::Microseconds(1)).BatchSize(), 11);
  EXPECT_EQ(After(320, absl::Milliseconds(4)).BatchSize(), 11);
  EXPECT_EQ(After(10'000, absl::Milliseconds(1)).BatchSize(), 64);
}

TEST(Pace, DearEvaluationsAreBatchedOnlyOverASlowLink) {
  EXPECT_EQ(After(320, absl::Milliseconds(30)).BatchSize(), 1);
  EXPECT_EQ(After(320, absl::Milliseconds(30), absl::Milliseconds(50)).BatchSize(), 11);
}

TEST(Pace, OneSlowEvaluationEndsBatching) {
  Pace pace = After(320, absl::Milliseconds(1));
  pace.CountSuccess(absl::Minutes(1));
  EXPECT_EQ(pace.BatchSize(), 1);
}

TEST(Allocation, ReadsSlurmTimes) {
  EXPECT_EQ(ParseSlurmTime("4:05\n"), absl::Seconds(245));
  EXPECT_EQ(ParseSlurmTime("1:00:01"), absl::Seconds(3601));
  EXPECT_EQ(ParseSlurmTime("2-03:00:00"), absl::Hours(51));
  for (const char* text : {"", "UNLIMITED", "NOT_SET", "1:2:3:4:5"}) {
    EXPECT_EQ(ParseSlurmTime(text), std::nullopt) << text;
  }
}

class SpoolTest : public testing::Test {
 protected:
  ~SpoolTest() override { RemoveFolder(folder); }

  Unsettled Collect(const std::string& session_uid, bool delivered = true) const {
    Unsettled found;
    Spool(folder, session_uid).Collect([&](const Unsettled& left) {
      found = left;
      return delivered;
    });
    return found;
  }

  const Path folder = TemporaryFolder() / UniqueWord();
  const Spool spool{folder, "uid"};
};

TEST_F(SpoolTest, ResultsComeBackExactlyAndOnlyToTheirSession) {
  const std::vector<Result> results = {
      {.id = 7,
       .lease_token = "a",
       .outputs = {{0.1 + 0.2, -1e-300}, {1e22}},
       .extras_json = R"({"note":"\"µ\""})",
       .evaluator = Evaluator{"node:1/0", "node"},
       .duration = absl::Milliseconds(1500)},
      {.id = 8, .failure = Failure{Failure::Kind::kTimeout, "late", "a\n\x1b"}, .folder = "/8"}};
  ASSERT_TRUE(SpoolEntry(spool, 0).KeepResults(results).ok());

  EXPECT_THAT(Collect("another uid").results, IsEmpty());
  EXPECT_EQ(Collect("uid", /*delivered=*/false).results.size(), 2);
  const std::vector<Result> back = Collect("uid").results;
  ASSERT_EQ(back.size(), 2);
  const auto fields = [](const Result& one) {
    return std::tie(one.id, one.lease_token, one.outputs, one.failure, one.extras_json, one.folder);
  };
  EXPECT_TRUE(fields(back[0]) == fields(results[0]) && fields(back[1]) == fields(results[1]));
  EXPECT_EQ(back[0].evaluator, results[0].evaluator);
  EXPECT_EQ(back[0].duration, results[0].duration);
  EXPECT_TRUE(std::filesystem::is_empty(folder));
}

TEST_F(SpoolTest, LeasesAreTakenOnlyFromTheDead) {
  std::optional<SpoolEntry> entry(std::in_place, spool, 0);
  entry->KeepLeases(std::vector<std::string>{"a long token", "another"}, "");
  entry->KeepLeases(std::vector<std::string>{"a"}, "b");
  EXPECT_THAT(Collect("uid").lease_tokens, IsEmpty());
  entry.reset();
  const Unsettled left = Collect("uid");
  EXPECT_THAT(left.lease_tokens, ElementsAre("a"));
  EXPECT_THAT(left.request_ids, ElementsAre("b"));
}

TEST_F(SpoolTest, ATornFileIsSetAsideAndHoldsUpNoOther) {
  const std::vector<Result> results = {{.id = 1}};
  ASSERT_TRUE(SpoolEntry(spool, 0).KeepResults(results).ok());
  const Path torn = *std::filesystem::directory_iterator(folder);
  std::filesystem::resize_file(torn, 20);
  ASSERT_TRUE(SpoolEntry(spool, 1).KeepResults(results).ok());
  EXPECT_EQ(Collect("uid").results.size(), 1);
  EXPECT_TRUE(std::filesystem::exists(torn.native() + ".damaged"));
}

}  // namespace
}  // namespace paretod::worker
