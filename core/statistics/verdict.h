#pragma once

// What the runs of a race show.

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/statistics/rank_tests.h"
#include "core/statistics/ranking.h"
#include "core/statistics/samples.h"

namespace paretod {

// The hypervolume ratios of all runs on one problem, by contender and then by stage.
using Scores = std::vector<std::vector<Sample>>;

struct Criteria {
  double significance = 0.05;
  double attainment = 0.75;                     // a hypervolume ratio
  std::vector<double> thresholds = {1, 5, 10};  // of the pessimistic ranks, in percentage points
};

struct Ranking {
  enum class Scheme { kBasic, kPessimistic, kSignificance };

  Scheme scheme = Scheme::kBasic;
  std::optional<double> threshold;  // of a pessimistic one
  std::vector<RankSummary> contenders;
};

struct Comparison {
  size_t first = 0;
  size_t second = 0;
  MannWhitneyTest test;
  double p_adjusted = 1;         // for all pairs on this problem
  std::optional<size_t> winner;  // if that is significant
};

// The tests on one problem, at the last stage.
struct Differences {
  KruskalWallisTest overall;
  double p_adjusted = 1;  // for all problems
  std::vector<Comparison> pairs;
};

struct Verdict {
  std::vector<Ranking> rankings;
  std::vector<Differences> problems;
};

// Needs at least one problem, contender, stage and run.
Verdict Judge(std::span<const Scores> problems, const Criteria& criteria);

}  // namespace paretod
