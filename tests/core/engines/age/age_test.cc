#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include <gmock/gmock.h>

#include "core/engines/age/guide.h"
#include "core/engines/age/mating_pool.h"
#include "tests/core/engines/rig/rig.h"

namespace paretod::age {
namespace {

using testing::ElementsAre;
using testing::UnorderedElementsAre;
using Row = std::vector<double>;
using Rows = std::vector<Row>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Guide Gridless(const Rows& archive, const Rows& members) {
  Guide guide(Scaling(archive.front().size()), /*gridded=*/false, 1000);
  for (const Row& point : archive) guide.Offer(point);
  for (const Row& member : members) guide.AddMember(member);
  return guide;
}

Rows Corners(const Guide& guide) {
  Rows corners(guide.box_count());
  for (size_t i = 0; i < corners.size(); ++i) guide.approximation().corners().Read(i, corners[i]);
  return corners;
}

// The paper's S: each archive point's gap, in decreasing order.
Row Gaps(const Guide& guide) {
  Row gaps;
  for (size_t i = 0; i < guide.box_count(); ++i) gaps.push_back(guide.approximation().Gap(i));
  std::ranges::sort(gaps, std::greater());
  return gaps;
}

// The same, from the definition.
Row PlainGaps(const Rows& archive, const Rows& members) {
  Row gaps;
  for (const Row& point : archive) {
    double least = kInfinity;
    for (const Row& member : members) {
      double gap = -kInfinity;
      for (size_t j = 0; j < point.size(); ++j) gap = std::max(gap, member[j] - point[j]);
      least = std::min(least, gap);
    }
    gaps.push_back(least);
  }
  std::ranges::sort(gaps, std::greater());
  return gaps;
}

// The paper's basic rule: the best S that any one deletion leaves.
Row BestGapsAfterDeletion(const Rows& archive, const Rows& members) {
  Row best = {kInfinity};
  for (size_t i = 0; i < members.size(); ++i) {
    Rows rest = members;
    rest.erase(rest.begin() + i);
    best = std::min(best, PlainGaps(archive, rest));
  }
  return best;
}

TEST(Approximation, MatchesThePapersExampleWithTheSignRepaired) {
  const Rows archive = {{1, 2}, {2, 1}, {3, 0}};
  EXPECT_THAT(Gaps(Gridless(archive, {{2, 1}})), ElementsAre(1, 1, 0));
  EXPECT_THAT(Gaps(Gridless(archive, {{2, 1}, {3, 0}})), ElementsAre(1, 0, 0));
  EXPECT_THAT(Gaps(Gridless(archive, {{2, 1}, {2.5, 0.5}})), ElementsAre(1, 0.5, 0));
  EXPECT_EQ(Gaps(Gridless(archive, {{9, 9}})).front(), 9);
}

TEST(Approximation, RefreshesRunnersUpAfterEachDeletion) {
  const Rows archive = {{0, 20}, {3, 13}, {7, 8}, {12, 6}, {21, 0}};
  Guide guide = Gridless(archive, archive);
  guide.AddMember(Row{9, 11});
  EXPECT_THAT(guide.approximation().Losses(), ElementsAre(3, 4, 3, 2, 6, -kInfinity));
  EXPECT_EQ(guide.RemoveWorstMember(), 5);
  EXPECT_THAT(guide.approximation().Losses(), ElementsAre(3, 4, 5, 2, 6));
  EXPECT_EQ(guide.RemoveWorstMember(), 3);
  EXPECT_THAT(guide.approximation().Losses(), ElementsAre(3, 4, 7, 8));
  EXPECT_EQ(guide.RemoveWorstMember(), 0);
  EXPECT_THAT(Gaps(guide), ElementsAre(3, 2, 0, 0, 0));
}

// The two rules agree only where no gaps tie, so members are not archive points here.
TEST(Approximation, FastRuleDeletesAsTheBasicOneWhileBothSetsChange) {
  Random random(1);
  const auto draw = [&] {
    const double a = random.Uniform();
    const double b = random.Uniform();
    return Row{a, b, 2 - a - b + 0.3 * random.Uniform()};
  };
  for (int round = 0; round < 10; ++round) {
    Guide guide(Scaling(3), /*gridded=*/false, 1000);
    Rows members;
    for (int step = 0; step < 40; ++step) {
      guide.Offer(draw());
      guide.AddMember(members.emplace_back(draw()));
      ASSERT_EQ(Gaps(guide), PlainGaps(Corners(guide), members));
      if (members.size() <= 6) continue;
      const Row best = BestGapsAfterDeletion(Corners(guide), members);
      members.erase(members.begin() + guide.RemoveWorstMember());
      ASSERT_EQ(Gaps(guide), best);
    }
  }
}

TEST(Guide, AdmitsWhatNoBoxDominates) {
  Scaling quarters(2);
  quarters.unit = {0.25, 0.25};
  Guide guide(quarters, /*gridded=*/true, 1000);
  EXPECT_TRUE(guide.Offer(Row{0.26, 0.51}));
  EXPECT_TRUE(guide.Offer(Row{0.3, 0.7}));
  EXPECT_FALSE(guide.Offer(Row{0.3, 0.8}));
  EXPECT_THAT(Corners(guide), ElementsAre(Row{1, 2}));
  EXPECT_TRUE(guide.Offer(Row{0.1, 0.9}));
  EXPECT_THAT(Corners(guide), UnorderedElementsAre(Row{1, 2}, Row{0, 3}));
  EXPECT_TRUE(guide.Offer(Row{0.3, 0.3}));
  EXPECT_THAT(Corners(guide), UnorderedElementsAre(Row{1, 1}, Row{0, 3}));

  quarters.unit = {0.5, 0.5};
  EXPECT_THAT(Corners(guide.Rescaled(quarters)), ElementsAre(Row{0, 0}));
}

TEST(Guide, RefusesRepeatsWithoutAGrid) { EXPECT_FALSE(Gridless({{1, 2}}, {}).Offer(Row{1, 2})); }

TEST(Guide, ForgetsTheBestApproximatedBoxWhenFull) {
  Guide guide(Scaling(2), /*gridded=*/false, 8);
  guide.AddMember(Row{3, -3});
  guide.AddMember(Row{3.1, -3.1});
  for (int i = 0; i < 9; ++i) guide.Offer(Row{1.0 * i, -1.0 * i});
  EXPECT_EQ(guide.box_count(), 8);
  EXPECT_THAT(Corners(guide), testing::Not(testing::Contains(Row{3, -3})));
}

TEST(MatingPool, TakesDeeperLayersLessOftenAndPrefersTheLessCrowded) {
  const std::vector<Solution> chain = {
      {.objectives = {0, 0}}, {.objectives = {1, 1}}, {.objectives = {2, 2}}};
  Random random(1);
  std::vector<int> wins(3);
  for (int i = 0; i < 2400; ++i) ++wins[MatingPool(chain, random).Tournament(random)];
  // Layers join with chances 1, 1/2 and 1/3, which gives these shares in 36ths: 23, 8 and 5.
  EXPECT_NEAR(wins[0], 2400 * 23.0 / 36, 80);
  EXPECT_NEAR(wins[1], 2400 * 8.0 / 36, 80);

  const std::vector<Solution> line = {
      {.objectives = {0, 2}}, {.objectives = {1, 1}}, {.objectives = {2, 0}}};
  const MatingPool pool(line, random);
  int middle = 0;
  for (int i = 0; i < 1800; ++i) middle += static_cast<int>(pool.Tournament(random) == 1);
  EXPECT_NEAR(middle, 1800.0 / 9, 50);
}

TEST(Age, UsesTheUsersEpsilonsAndShowsWhenTheyAreCoarse) {
  const test::Toy toy = test::Valley(std::vector(3, Axis::Continuous()));
  test::Rig coarse("age", toy, {.epsilons = {0.25, 0.25}});
  coarse.Run(1000);
  EXPECT_LE(coarse.Figure("size.archive"), 5);
  EXPECT_GE(coarse.Figure("size.unguided"), 95);
  EXPECT_EQ(coarse.Figure("rescalings"), 0);

  test::Rig derived("age", toy);
  derived.Run(1000);
  EXPECT_GT(derived.Figure("size.archive"), 40);
}

}  // namespace
}  // namespace paretod::age
