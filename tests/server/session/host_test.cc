#include "server/session/host.h"

#include <optional>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "server/store/slots.h"
#include "tests/support/files.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::FailsWith;
using test::Must;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Kind = Failure::Kind;
using State = SessionState;
using Verdict = Receipt::Verdict;

class HostTest : public testing::Test, Clock, Executor {
 protected:
  HostTest() { Crash(); }

  void Crash() {
    host_.reset();
    store_.reset();
    store_ = Must(Store::Open({.path = folder_ / "test.db"}));
    host_ = Must(Host::Open({*store_, *this, *this}));
  }

  void Pass(double seconds) {
    now_ += absl::Seconds(seconds);
    host_->Tick();
  }

  void Create(StopRules stop = {}, int64_t attempts = 2) {
    study_.stop = stop;
    study_.lease = {absl::Seconds(10), attempts};
    Must(host_->Create("s", study_));
  }

  template <typename Reply, typename... Parameters, typename... Arguments>
  absl::StatusOr<Reply> Call(void (Host::*method)(const std::string&, Parameters...),
                             const Arguments&... arguments) {
    absl::StatusOr<Reply> reply = absl::UnknownError("no answer");
    (*host_.*method)("s", arguments..., [&](absl::StatusOr<Reply> got) { reply = std::move(got); });
    return reply;
  }

  std::vector<Candidate> Ask(int64_t count, const std::string& request_id = "") {
    const AskRequest request{.count = count, .request_id = request_id};
    return Must(Call<WithStudy<AskReply>>(&Host::Ask, request, nullptr)).reply.candidates;
  }

  // Fills `reply` when the server answers.
  void AskAndWait(std::optional<absl::StatusOr<AskReply>>& reply, std::function<bool()> gone = {}) {
    host_->Ask("s", {.wait = absl::Seconds(30)}, std::move(gone), [&reply](auto answer) {
      reply = answer.ok() ? absl::StatusOr<AskReply>(answer->reply) : answer.status();
    });
  }

  Receipt Tell(const Candidate& candidate, Result result) {
    result.id = candidate.id;
    result.lease_token = candidate.lease->token;
    return Must(Call<WithStudy<TellReply>>(&Host::Tell, TellRequest{{result}})).reply.receipts[0];
  }
  Verdict Succeed(const Candidate& candidate, double f = 1, double g = 1) {
    return Tell(candidate, {.outputs = {{f, g}}}).verdict;
  }
  Verdict Fail(const Candidate& candidate, Kind kind = Kind::kError) {
    return Tell(candidate, {.failure = Failure{kind, "no mesh", "reading\nbad element\n"}}).verdict;
  }

  bool IsWanted(const Candidate& candidate) {
    return Must(Call<std::vector<std::string>>(&Host::Heartbeat,
                                               std::vector{candidate.lease->token}))
        .empty();
  }
  int64_t Release(const Candidate& candidate, bool withdraw = false) {
    return Must(Call<int64_t>(&Host::Release, ReleaseRequest{{candidate.lease->token}, withdraw}));
  }
  absl::StatusOr<SessionInfo> Update(const SessionUpdate& update) {
    return Call<SessionInfo>(&Host::Update, update);
  }
  ImportReply Import(const std::vector<ImportRow>& rows) {
    return Must(Call<ImportReply>(&Host::Import, ImportRequest{rows}));
  }
  SessionInfo Info() { return Must(host_->Info("s", Host::View::kFull)); }
  Evaluation EvaluationOf(CandidateId id) {
    const auto read = [&](Reader& reader, SessionKey key) { return reader.EvaluationOf(key, id); };
    return Must(host_->Read("s", read)).value().evaluation;
  }

  Study study_{.variables = {{.name = "x", .max = 1}},
               .objectives = {{.name = "f"}, {.name = "g"}},
               .engine = "borg",
               .seed = 1};
  test::TemporaryFolder folder_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Host> host_;

 private:
  absl::Time Wall() override { return absl::UnixEpoch() + now_; }
  absl::Duration Steady() override { return now_; }
  void Run(std::function<void()> task) override { task(); }

  absl::Duration now_;
};

TEST_F(HostTest, HeartbeatsKeepALeaseAndAnOutageDoesNotCount) {
  Create();
  const Candidate held = Ask(1)[0];
  for (int beat = 0; beat < 3; ++beat) {
    Pass(9);
    EXPECT_TRUE(IsWanted(held));
  }
  Pass(9);
  Crash();
  Pass(9);
  EXPECT_EQ(Info().progress.leased, 1);
  Pass(1);
  EXPECT_EQ(Info().progress.leased, 0);
}

TEST_F(HostTest, AHeartbeatRevivesAnExpiredLeaseButNotAReleasedOne) {
  Create();
  const std::vector<Candidate> held = Ask(2);
  EXPECT_EQ(Release(held[1]), 1);
  Pass(11);
  EXPECT_TRUE(IsWanted(held[0]));
  EXPECT_TRUE(IsWanted(held[1]));
  const Candidate next = Ask(1)[0];
  EXPECT_EQ(next.id, held[1].id);
  EXPECT_EQ(next.lease->attempt, 1);
  EXPECT_EQ(Info().progress.leased, 2);
}

TEST_F(HostTest, LateValuesReplaceAFailureByExpiry) {
  Create({.evaluations = 1}, /*attempts=*/1);
  const Candidate slow = Ask(1)[0];
  Pass(11);
  EXPECT_EQ(EvaluationOf(1).failure->kind, Kind::kExpired);
  EXPECT_TRUE(IsWanted(slow));
  EXPECT_EQ(Succeed(slow), Verdict::kAccepted);
  EXPECT_FALSE(IsWanted(slow));
  const SessionInfo info = Info();
  EXPECT_EQ(info.progress.evaluations, 1);
  EXPECT_EQ(info.progress.failed, 0);
  EXPECT_EQ(info.findings->front_size, 1);
}

TEST_F(HostTest, ARepeatedTransientFailureCostsOneAttempt) {
  Create();
  const Candidate first = Ask(1)[0];
  EXPECT_EQ(Fail(first, Kind::kTransient), Verdict::kAccepted);
  const Candidate second = Ask(1)[0];
  EXPECT_EQ(Fail(first, Kind::kTransient), Verdict::kDuplicate);
  EXPECT_EQ(Info().progress.leased, 1);
  EXPECT_EQ(Fail(second, Kind::kTransient), Verdict::kAccepted);
  EXPECT_EQ(EvaluationOf(first.id).attempts, 2);
}

TEST_F(HostTest, AWithdrawnFailureStaysWithdrawnAndReopensTheSession) {
  Create({.evaluations = 1});
  const Candidate broken = Ask(1)[0];
  Fail(broken);
  EXPECT_EQ(Info().state, State::kFinished);
  EXPECT_EQ(Release(broken, /*withdraw=*/true), 1);
  EXPECT_EQ(Fail(broken), Verdict::kDuplicate);
  EXPECT_EQ(Ask(1).at(0).design, broken.design);
}

TEST_F(HostTest, ALeaseOfADeletedSessionReachesNoOtherDesign) {
  Create();
  const Candidate old = Ask(1)[0];
  Must(host_->Delete("s"));
  Create();
  ASSERT_EQ(Ask(1)[0].id, old.id);
  EXPECT_FALSE(IsWanted(old));
  EXPECT_EQ(Succeed(old), Verdict::kInvalid);
}

TEST_F(HostTest, ARepeatedAskGetsItsLiveLeasesAfterACrash) {
  Create();
  const std::vector<Candidate> first = Ask(3, "once");
  Succeed(first[1]);
  Crash();
  EXPECT_THAT(Ask(3, "once"), ElementsAre(first[0], first[2]));
}

TEST_F(HostTest, WaitingAsksGetWorkInOrderUnlessTheyHungUp) {
  Create({.evaluations = 1}, /*attempts=*/5);
  const Candidate held = Ask(1)[0];
  bool gone = false;
  std::optional<absl::StatusOr<AskReply>> first;
  std::optional<absl::StatusOr<AskReply>> second;
  std::optional<absl::StatusOr<AskReply>> third;
  AskAndWait(first, [&] { return gone; });
  AskAndWait(second);
  AskAndWait(third);
  gone = true;
  Release(held);
  EXPECT_THAT(Must(first.value()).candidates, IsEmpty());
  EXPECT_FALSE(third);
  Succeed(Must(second.value()).candidates.at(0));
  EXPECT_EQ(Must(third.value()).state, State::kFinished);
}

TEST_F(HostTest, AWaitEndsOnTimeAndAtShutdown) {
  Create();
  Must(Update({.state = State::kPaused}));
  std::optional<absl::StatusOr<AskReply>> reply;
  AskAndWait(reply);
  Pass(29);
  EXPECT_FALSE(reply);
  Pass(1);
  EXPECT_EQ(Must(reply.value()).state, State::kPaused);
  AskAndWait(reply);
  host_->Close();
  EXPECT_THAT(*reply, FailsWith("shutting down"));
}

TEST_F(HostTest, TheTimeRuleSkipsPausesAndCanBeRaised) {
  Create({.time = absl::Seconds(100)});
  Pass(60);
  Must(Update({.state = State::kPaused}));
  Pass(1000);
  Must(Update({.state = State::kRunning}));
  Pass(39);
  EXPECT_EQ(Info().state, State::kRunning);
  Pass(1);
  EXPECT_EQ(Info().reason, StateReason::kTime);
  EXPECT_THAT(Update({.state = State::kRunning}), FailsWith("raise stop.time"));
  EXPECT_EQ(Must(Update({.stop_time = absl::Seconds(200)})).state, State::kRunning);
}

TEST_F(HostTest, ImportsDoNotCountTowardsAStall) {
  Create({.stall = 3});
  std::vector<ImportRow> rows(10);
  for (int i = 0; i < 10; ++i) rows[i] = {{i / 10.0}, Outputs{{1.0 + i, 1.0 + i}}};
  EXPECT_EQ(Import(rows).evaluated, 10);
  EXPECT_EQ(Import(rows).known, 10);
  for (const Candidate& candidate : Ask(3)) {
    EXPECT_EQ(Info().state, State::kRunning);
    Succeed(candidate, 50, 50);
  }
  EXPECT_EQ(Info().reason, StateReason::kStall);
}

TEST_F(HostTest, TwentyFailuresPauseUntilASuccessOrAResume) {
  Create();
  const std::vector<Candidate> held = Ask(21);
  for (int i = 0; i < 20; ++i) Fail(held[i]);
  EXPECT_EQ(Info().reason, StateReason::kFailures);
  EXPECT_THAT(Info().message, HasSubstr("no mesh (bad element)"));
  EXPECT_EQ(Must(Call<int64_t>(&Host::Retry, std::vector<CandidateId>(), true)), 20);
  for (const Candidate& again : Ask(20)) Fail(again);
  EXPECT_EQ(Info().state, State::kPaused);
  Must(Update({.state = State::kRunning}));
  Fail(held[20]);
  EXPECT_EQ(Info().state, State::kRunning);
}

TEST_F(HostTest, TheBudgetCannotFallBelowWhatIsUnderWay) {
  Create({.evaluations = 10});
  Ask(4);
  EXPECT_THAT(Update({.stop_evaluations = 3}), FailsWith("4 are done or under way"));
  Must(Update({.stop_evaluations = 5}));
  EXPECT_EQ(Ask(4).size(), 1);
}

TEST_F(HostTest, BadExtrasDoNotCostTheValues) {
  Create();
  const std::vector<Candidate> held = Ask(3);
  const std::string deep = "{\"a\":" + std::string(9999, '[') + std::string(9999, ']') + "}";
  EXPECT_THAT(Tell(held[0], {.outputs = {{1, 2}}, .extras_json = "[1]"}).message,
              HasSubstr("not a JSON object"));
  EXPECT_THAT(Tell(held[1], {.outputs = {{1, 2}}, .extras_json = deep}).message, HasSubstr("deep"));
  Tell(held[2], {.named_outputs = {{"f", 1}, {"g", 2}, {"h", 3}}, .extras_json = R"({"a": "b"})"});
  EXPECT_EQ(EvaluationOf(2).outputs, (Outputs{{1, 2}}));
  EXPECT_EQ(EvaluationOf(3).extras_json, R"({"a":"b","h":3.0})");
}

TEST_F(HostTest, AnIdleSessionLeavesMemoryAndGoesOnAsIfItHadNot) {
  const auto run = [&](double idle_seconds) {
    Create();
    for (const Candidate& each : Ask(150)) Succeed(each, each.design[0], 1 - each.design[0]);
    Pass(idle_seconds);
    const auto read = [](Reader& reader, SessionKey key) { return reader.LastSnapshot(key); };
    EXPECT_EQ(Must(host_->Read("s", read)).has_value(), idle_seconds > 0);
    const Design next = Ask(1)[0].design;
    Must(host_->Delete("s"));
    return next;
  };
  EXPECT_EQ(run(0), run(61));
}

TEST_F(HostTest, ACrashReplaysEventsThatFillSeveralRows) {
  const auto run = [&](bool crash) {
    Create();
    const std::vector<Candidate> held = Ask(600);
    const Result busy{.id = 1, .failure = Failure{Kind::kTransient, "a note, with 2 commas,"}};
    const Result told{.id = 2, .outputs = {{1, 2}}};
    Must(Call<WithStudy<TellReply>>(&Host::Tell, TellRequest{{busy, told}}));
    if (crash) Crash();
    const Design next = Ask(2)[1].design;
    EXPECT_THAT(Info().findings->hints, IsEmpty());  // or it was rebuilt
    Must(host_->Delete("s"));
    return next;
  };
  EXPECT_EQ(run(true), run(false));
}

TEST_F(HostTest, NoIdReachesIntoAnotherSession) {
  Must(host_->Create("earlier", study_));
  Create();
  Ask(1);
  for (const CandidateId id : {int64_t{1}, kSlotsOfASession + 1, INT64_MAX}) {
    const auto read = [&](Reader& reader, SessionKey key) {
      return reader.Candidates(key, id - 1, 1).size();
    };
    EXPECT_EQ(Must(host_->Read("earlier", read)), 0) << id;
  }
}

TEST_F(HostTest, TheHintNamesTheCommonestFailureOverAllHosts) {
  Create();
  for (const auto& [reason, host] : {std::pair{"no licence", "a"},
                                     {"no licence", "a"},
                                     {"no mesh", "a"},
                                     {"no mesh", "b"},
                                     {"no mesh", "c"}}) {
    Tell(Ask(1)[0], {.failure = Failure{Kind::kError, reason}, .evaluator = Evaluator{"", host}});
  }
  EXPECT_THAT(Info().findings->hints, ElementsAre(HasSubstr("most often with: no mesh")));
}

TEST_F(HostTest, TheRateFallsWhileEvaluatorsHang) {
  Create();
  const std::vector<Candidate> held = Ask(2);
  Pass(2);
  Succeed(held[0]);
  EXPECT_EQ(Info().findings->rate, 0.5);
  for (int beat = 0; beat < 22; ++beat) {
    IsWanted(held[1]);
    Pass(5);
  }
  EXPECT_EQ(Info().findings->rate, 0.01);
}

TEST_F(HostTest, TheStoredFrontFollowsUnasked) {
  study_.objectives[1].maximise = true;
  Create();
  const std::vector<Candidate> held = Ask(3);
  const auto stored = [&] {
    Pass(1);
    return Must(
        host_->Read("s", [](Reader& reader, SessionKey key) { return reader.FrontSize(key); }));
  };
  Succeed(held[0], 1, 1);
  Succeed(held[1], 2, 2);
  EXPECT_EQ(stored(), 2);
  Succeed(held[2], 0, 3);
  Crash();
  EXPECT_EQ(stored(), 1);
  EXPECT_THAT(Must(host_->FrontIds("s")), ElementsAre(3));
}

}  // namespace
}  // namespace paretod
