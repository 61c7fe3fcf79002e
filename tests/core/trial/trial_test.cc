#include "core/trial/trial.h"

#include <gmock/gmock.h>

#include "core/problems/catalogue.h"
#include "core/trial/arrivals.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::FailsWith;
using test::Must;

Trial Try(const char* problem, const char* contender, TrialPlan plan) {
  plan.contender = Must(ParseContender(contender));
  return Must(RunTrial(Must(FindProblem(problem)), plan));
}

PointSet Points(const std::vector<Arrival>& arrivals) {
  PointSet points;
  for (const Arrival& arrival : arrivals) points.push_back(arrival.objectives);
  return points;
}

TEST(Contender, ReadsBackWhatItWrites) {
  for (const char* text : {"borg", "age:paper=true:population=20:mode=generational"}) {
    EXPECT_EQ(FormatContender(Must(ParseContender(text))), text);
  }
  EXPECT_EQ(FormatContender(Must(ParseContender("Borg:paper=no:mode=async"))), "borg");
  EXPECT_EQ(FormatContender({"e", {{{"rows", NumberTable{{1, 2}, {3, 0.5}}}}}}),
            "e:rows=1/2;3/0.5");
}

TEST(Contender, SaysWhatIsWrong) {
  EXPECT_THAT(ParseContender("brog"), FailsWith("borg"));
  EXPECT_THAT(ParseContender("age:populaton=9"), FailsWith("did you mean \"population\""));
  EXPECT_THAT(ParseContender("age:population=many"), FailsWith("population"));
  EXPECT_THAT(ParseContender("age:50"), FailsWith("KEY=VALUE"));
  EXPECT_THAT(ParseContender("age:mode=fast"), FailsWith("async or generational"));
}

TEST(Trial, SpendsItsBudgetAndDependsOnTheSeedAlone) {
  const TrialPlan plan{.evaluations = 600, .outstanding = 8};
  const Trial trial = Try("zdt1:failing=0.2", "borg", plan);
  EXPECT_EQ(trial.evaluations, 600);
  EXPECT_GT(trial.failed, 0);
  EXPECT_EQ(Points(trial.arrivals), Points(Try("zdt1:failing=0.2", "borg", plan).arrivals));
  EXPECT_NE(Points(trial.arrivals),
            Points(Try("zdt1:failing=0.2", "borg", {.seed = 2, .evaluations = 600}).arrivals));
}

TEST(Trial, RecordsTheSameFrontAsTheHistoryHas) {
  for (const char* name : {"osy", "lotz:20"}) {
    const Problem problem = Must(FindProblem(name));
    ArrivalLog log(problem.study);
    const Trial trial = Must(RunTrial(problem, {{"borg"}, 1, 1'000},
                                      [&](const Trial& so_far, const Optimiser& optimiser) {
                                        if (so_far.evaluations < 400) return true;
                                        for (const Evaluation& evaluation : optimiser.History())
                                          log.Add(evaluation);
                                        return false;
                                      }));
    EXPECT_EQ(trial.evaluations, 400);
    ASSERT_FALSE(trial.arrivals.empty());
    EXPECT_EQ(Points(trial.arrivals), Points(log.arrivals()));
    EXPECT_EQ(trial.arrivals.back().evaluations, log.arrivals().back().evaluations);
  }
}

TEST(Trial, ShowsThatGenerationsLeaveEvaluatorsIdle) {
  const TrialPlan plan{.evaluations = 2'000, .outstanding = 32};
  const Trial async = Try("zdt1", "age", plan);
  const Trial generational = Try("zdt1", "age:mode=generational", plan);
  EXPECT_NEAR(async.utilisation, 1, 1e-9);
  EXPECT_LT(generational.utilisation, 0.6);
  EXPECT_GT(generational.elapsed, 1.5 * async.elapsed);
}

TEST(Trial, EndsWhenTheDesignsRunOut) {
  EXPECT_EQ(Try("lotz:4", "random", {.evaluations = 100, .outstanding = 3}).evaluations, 16);
}

TEST(Trial, KeepsNoiseOutOfItsRecord) {
  const Trial trial = Try("zeromax-onemax:10", "borg", {.evaluations = 300, .noise = 0.2});
  for (const Arrival& arrival : trial.arrivals) {
    EXPECT_EQ(arrival.objectives[0] + arrival.objectives[1], -10);
  }
  EXPECT_NE(Points(Try("zdt1", "borg", {.evaluations = 300, .noise = 0.2}).arrivals),
            Points(Try("zdt1", "borg", {.evaluations = 300, .noise = 1e-12}).arrivals));
}

}  // namespace
}  // namespace paretod
