#include <cmath>
#include <numeric>
#include <string>

#include <absl/strings/str_split.h>
#include <gmock/gmock.h>

#include "core/statistics/verdict.h"
#include "tests/support/files.h"

namespace paretod {
namespace {

using ::testing::DoubleEq;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using Row = std::vector<double>;

// Rows are parted by semicolons, and their numbers by spaces.
std::vector<Row> ParseRows(const std::string& text) {
  std::vector<Row> rows;
  for (const absl::string_view row : absl::StrSplit(text, ';')) {
    rows.emplace_back();
    for (const absl::string_view number : absl::StrSplit(row, ' ', absl::SkipEmpty())) {
      rows.back().push_back(std::stod(std::string(number)));
    }
  }
  return rows;
}

Sample Counting(double first, size_t count) {
  Sample sample(count);
  std::iota(sample.begin(), sample.end(), first);
  return sample;
}

TEST(Samples, GiveQuantilesAndAttainment) {
  EXPECT_EQ(Quantile({4, 1, 3, 2}, 0.5), 2.5);
  EXPECT_EQ(Quantile({4, 1, 3, 2}, 0.25), 1.75);
  EXPECT_EQ(Quantile({7}, 1), 7);
  EXPECT_EQ(Attainment({0.5, 0.75, 0.9, 0.7}, 0.75), 0.5);
}

TEST(RankTests, MatchSciPy) {
  const auto path = test::kReferenceData / "indicators/statistics.csv";
  if (!exists(path)) GTEST_SKIP() << "the reference data is absent";
  const std::vector<std::string> lines =
      absl::StrSplit(test::ReadFile(path), absl::ByAnyChar("\r\n"), absl::SkipEmpty());
  ASSERT_GT(lines.size(), 1);
  for (const std::string& line : std::span(lines).subspan(1)) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    const std::vector<Sample> samples = ParseRows(cells[2]);
    Row found;
    if (cells[1] == "mann-whitney") {
      const MannWhitneyTest test = MannWhitney(samples[0], samples[1]);
      found = {test.u, test.p_normal, test.p_less, test.p_greater, test.p_exact.value_or(-1)};
    } else {
      found = {KruskalWallis(samples).h, KruskalWallis(samples).p};
    }
    for (size_t i = 0; i < found.size(); ++i) {
      if (cells[3 + i].empty()) continue;
      const double wanted = std::stod(cells[3 + i]);
      EXPECT_NEAR(found[i], wanted, 1e-10 * wanted) << cells[0] << ", figure " << i;
    }
  }
}

TEST(MannWhitney, CountsOrderingsOfSmallSamples) {
  // Of the 20 orderings of three and three, two are this far apart, and four have U of 1 or 8.
  EXPECT_DOUBLE_EQ(MannWhitney({1, 2, 3}, {4, 5, 6}).p(), 2.0 / 20);
  EXPECT_DOUBLE_EQ(MannWhitney({3, 5, 6}, {1, 2, 4}).p(), 4.0 / 20);
  EXPECT_EQ(MannWhitney({3, 5, 6}, {1, 2, 4}).u, 8);
  EXPECT_DOUBLE_EQ(MannWhitney(Counting(0, 28), Counting(100, 28)).p(), 2 / 7648690600760440.0);
  EXPECT_FALSE(MannWhitney({1, 2}, {2, 3}).p_exact);
}

TEST(RankTests, FindNoDifferenceBetweenEqualValues) {
  EXPECT_EQ(MannWhitney({0, 0, 0}, {0, 0}).p(), 1);
  EXPECT_EQ(MannWhitney({1}, {2}).p(), 1);
  EXPECT_EQ(KruskalWallis(ParseRows("0 0; 0 0; 0")).p, 1);
  EXPECT_EQ(KruskalWallis(ParseRows("1 2 3")).p, 1);
}

TEST(KruskalWallis, FollowsTheChiSquaredTail) {
  const KruskalWallisTest test = KruskalWallis(ParseRows("1 2 3; 4 5 6; 7 8 9"));
  EXPECT_DOUBLE_EQ(test.h, 7.2);
  EXPECT_NEAR(test.p, std::exp(-3.6), 1e-15);
}

TEST(Holm, StepsDownAndKeepsTheOrder) {
  EXPECT_THAT(HolmAdjusted(Row{0.04, 0.01, 0.03, 0.005}),
              Pointwise(DoubleEq(), Row{0.06, 0.03, 0.06, 0.02}));
  EXPECT_THAT(HolmAdjusted(Row{0.9, 0.6}), ElementsAre(1, 1));
}

TEST(Ranks, FollowBothSchemes) {
  // Scores; threshold; pessimistic ranks; basic ranks. The first is the paper's own example.
  for (const char* text :
       {"64 78 84 99.5; 10; 4 3 3 0; 4 3 2 0", "60 66 72 78; 10; 4 4 3 3; 4 3 2 1",
        "50 60 61 80; 10; 4 4 3 2; 4 3 2 1", "0.2 0.5 40 70; 10; 5 5 3 2; 5 5 2 1",
        "0.5 30 35 99.2; 10; 5 3 3 0; 5 3 2 0", "50 50 70 99; 5; 4 4 3 2; 3 3 2 1",
        "84 1 101; 5; 2 3 0; 2 3 0"}) {
    const std::vector<Row> rows = ParseRows(text);
    EXPECT_EQ(PessimisticRanks(rows[0], rows[1][0]), rows[2]) << text;
    EXPECT_EQ(BasicRanks(rows[0]), rows[3]) << text;
  }
}

TEST(Ranks, ImproveOnlyOnSignificantDifferences) {
  const std::vector<Sample> scores = {Counting(50.5, 6), Counting(60, 6), Counting(50, 6)};
  EXPECT_THAT(SignificanceRanks(scores, 0.05), ElementsAre(3, 2, 3));
  EXPECT_THAT(SignificanceRanks(scores, 0.001), ElementsAre(3, 3, 3));
}

TEST(RankSummary, ReproducesTableOneOfThePaper) {
  // An algorithm's ranks on four problems; its mean on each; its curve; its average and final rank.
  for (
      const char* text :
      {"5 5 5 5 4 4 3 3 3 2 2; 5 1 1 1 1 1 1 1 1 1 0; 5 2 1 1 1 1 1 1 1 2 2; 5 5 5 5 4 4 4 4 4 4 4;"
       "3.73 1.27 1.64 4.36; 5 3.25 3 3 2.5 2.5 2.25 2.25 2.25 2.25 2; 2.75 2",
       "5 5 5 2 2 2 2 2 2 3 3; 5 4 4 4 4 4 4 4 4 4 4; 5 5 4 4 4 4 4 4 4 4 4; 5 1 0 0 0 0 0 0 0 0 0;"
       "3 4.09 4.18 0.55; 5 3.75 3.25 2.5 2.5 2.5 2.5 2.5 2.5 2.75 2.75; 2.95 2.75",
       "5 1 1 3 3 3 4 4 4 4 4; 5 3 3 3 3 3 3 2 2 2 2; 5 5 3 3 3 3 3 3 3 1 1; 5 5 3 3 3 3 3 0 0 0 0;"
       "3.27 2.82 3 2.27; 5 3.5 2.5 3 3 3 3.25 2.25 2.25 1.75 1.75; 2.84 1.75",
       "5 5 2 1 1 1 1 1 1 1 1; 5 2 2 2 2 2 2 3 3 3 3; 5 1 2 2 2 2 2 2 2 3 3; 5 2 0 0 0 0 0 0 0 0 0;"
       "1.82 2.64 2.36 0.64; 5 2.5 1.5 1.25 1.25 1.25 1.25 1.5 1.5 1.75 1.75; 1.86 1.75"}) {
    const std::vector<Row> rows = ParseRows(text);
    const RankSummary summary = RankSummary::Of(std::span(rows).first(4));
    EXPECT_THAT(summary.by_problem, Pointwise(DoubleNear(0.005), rows[4]));
    EXPECT_EQ(summary.curve, rows[5]);
    EXPECT_THAT((Row{summary.average, summary.final()}), Pointwise(DoubleNear(0.005), rows[6]));
  }
}

TEST(Judge, RanksEachStageAndCorrectsEachFamilyOfTests) {
  const Sample none(5, 0);
  const Sample low = {0.50, 0.51, 0.52, 0.53, 0.54};
  const Sample similar = {0.505, 0.515, 0.525, 0.535, 0.545};
  const Sample high = {0.80, 0.81, 0.82, 0.83, 0.84};
  const Scores scores = {{none, high}, {low, low}, {none, similar}};
  const Verdict verdict = Judge(std::vector{scores, scores}, {.thresholds = {5}});

  ASSERT_EQ(verdict.rankings.size(), 3);
  EXPECT_THAT(verdict.rankings[0].contenders[0].curve, ElementsAre(4, 1));
  EXPECT_THAT(verdict.rankings[0].contenders[2].curve, ElementsAre(4, 2));
  EXPECT_THAT(verdict.rankings[1].contenders[2].curve, ElementsAre(4, 3));
  EXPECT_THAT(verdict.rankings[2].contenders[0].curve, ElementsAre(4, 2));
  const auto& [overall, p_adjusted, pairs] = verdict.problems[0];
  EXPECT_DOUBLE_EQ(p_adjusted, 2 * overall.p);
  EXPECT_DOUBLE_EQ(pairs[0].p_adjusted, 3 * 2.0 / 252);
  EXPECT_EQ(pairs[0].winner, 0);
  EXPECT_EQ(pairs[2].winner, std::nullopt);
}

}  // namespace
}  // namespace paretod
