#include "core/statistics/verdict.h"

#include <algorithm>
#include <utility>

namespace paretod {
namespace {

std::vector<Sample> AtStage(const Scores& scores, size_t stage) {
  std::vector<Sample> samples;
  for (const std::vector<Sample>& stages : scores) samples.push_back(stages[stage]);
  return samples;
}

std::vector<double> Rank(const Ranking& ranking, std::vector<Sample> samples, double significance) {
  std::vector<double> means;
  for (Sample& sample : samples) {
    for (double& ratio : sample) ratio *= 100;
    means.push_back(Mean(sample));
  }
  if (ranking.scheme == Ranking::Scheme::kBasic) return BasicRanks(means);
  if (ranking.threshold) return PessimisticRanks(means, *ranking.threshold);
  return SignificanceRanks(samples, significance);
}

void Summarise(std::span<const Scores> problems, double significance, Ranking& ranking) {
  using ByProblem = std::vector<std::vector<double>>;
  std::vector<ByProblem> ranks(problems.front().size(), ByProblem(problems.size()));
  for (size_t problem = 0; problem < problems.size(); ++problem) {
    for (size_t stage = 0; stage < problems[problem].front().size(); ++stage) {
      const std::vector<double> row =
          Rank(ranking, AtStage(problems[problem], stage), significance);
      for (size_t i = 0; i < row.size(); ++i) ranks[i][problem].push_back(row[i]);
    }
  }
  for (const ByProblem& own : ranks) ranking.contenders.push_back(RankSummary::Of(own));
}

std::vector<Comparison> ComparePairs(std::span<const Sample> samples, double significance) {
  std::vector<Comparison> pairs;
  std::vector<double> p_values;
  for (size_t first = 0; first < samples.size(); ++first) {
    for (size_t second = first + 1; second < samples.size(); ++second) {
      pairs.push_back({first, second, MannWhitney(samples[first], samples[second])});
      p_values.push_back(pairs.back().test.p());
    }
  }
  const std::vector<double> adjusted = HolmAdjusted(p_values);
  for (size_t i = 0; i < pairs.size(); ++i) {
    Comparison& pair = pairs[i];
    pair.p_adjusted = adjusted[i];
    if (pair.p_adjusted < significance) {
      pair.winner = pair.test.superiority > 0.5 ? pair.first : pair.second;
    }
  }
  return pairs;
}

}  // namespace

Verdict Judge(std::span<const Scores> problems, const Criteria& criteria) {
  Verdict verdict;
  verdict.rankings.push_back({Ranking::Scheme::kBasic});
  for (const double threshold : criteria.thresholds) {
    verdict.rankings.push_back({Ranking::Scheme::kPessimistic, threshold});
  }
  verdict.rankings.push_back({Ranking::Scheme::kSignificance});
  for (Ranking& ranking : verdict.rankings) Summarise(problems, criteria.significance, ranking);

  std::vector<double> p_values;
  for (const Scores& scores : problems) {
    const std::vector<Sample> last = AtStage(scores, scores.front().size() - 1);
    verdict.problems.push_back(
        {.overall = KruskalWallis(last), .pairs = ComparePairs(last, criteria.significance)});
    p_values.push_back(verdict.problems.back().overall.p);
  }
  const std::vector<double> adjusted = HolmAdjusted(p_values);
  for (size_t i = 0; i < adjusted.size(); ++i) verdict.problems[i].p_adjusted = adjusted[i];
  return verdict;
}

}  // namespace paretod
