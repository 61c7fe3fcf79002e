#include "core/statistics/ranking.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>

#include "core/statistics/rank_tests.h"

namespace paretod {
namespace {

std::optional<double> SpecialRank(double score, size_t contenders) {
  if (score > 99) return 0;
  if (score < 1) return contenders + 1;
  return std::nullopt;
}

// `beats` takes the index of a contender and of the anchor: the one at which the rank last
// improved.
std::vector<double> RankUpwards(std::span<const double> scores,
                                const std::function<bool(size_t, size_t)>& beats) {
  std::vector<size_t> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return scores[i]; });
  std::vector<double> ranks(scores.size());
  auto rank = static_cast<double>(scores.size());
  size_t anchor = order.front();
  for (const size_t i : order) {
    const std::optional<double> special = SpecialRank(scores[i], scores.size());
    if (!special && beats(i, anchor)) {
      --rank;
      anchor = i;
    }
    ranks[i] = special.value_or(rank);
  }
  return ranks;
}

}  // namespace

std::vector<double> BasicRanks(std::span<const double> scores) {
  std::vector<double> ranks;
  ranks.reserve(scores.size());
  for (const double score : scores) {
    const auto higher = std::ranges::count_if(scores, [=](double other) { return other > score; });
    ranks.push_back(SpecialRank(score, scores.size()).value_or(1 + higher));
  }
  return ranks;
}

std::vector<double> PessimisticRanks(std::span<const double> scores, double threshold) {
  return RankUpwards(
      scores, [&](size_t i, size_t anchor) { return scores[i] - scores[anchor] > threshold; });
}

std::vector<double> SignificanceRanks(std::span<const Sample> scores, double level) {
  std::vector<double> means(scores.size());
  std::ranges::transform(scores, means.begin(), Mean);
  return RankUpwards(means, [&](size_t i, size_t anchor) {
    const MannWhitneyTest test = MannWhitney(scores[i], scores[anchor]);
    return test.superiority > 0.5 && test.p() < level;
  });
}

RankSummary RankSummary::Of(std::span<const std::vector<double>> ranks) {
  RankSummary summary{.curve = std::vector<double>(ranks.front().size())};
  for (const std::vector<double>& row : ranks) {
    summary.by_problem.push_back(Mean(row));
    std::ranges::transform(summary.curve, row, summary.curve.begin(), std::plus());
  }
  for (double& sum : summary.curve) sum /= static_cast<double>(ranks.size());
  summary.average = Mean(summary.curve);
  return summary;
}

}  // namespace paretod
