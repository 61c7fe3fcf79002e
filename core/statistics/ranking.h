#pragma once

// Hypervolume-ranked performance curves: Zăvoianu, Lughofer, Bramerdorfer, Amrhein and Klement
// (2015), "DECMO2: a robust hybrid and adaptive multi-objective evolutionary algorithm", section
// 4.1. Where the paper is silent, ties share the better rank. Ranking by significance is not in it.
//
// A score is a hypervolume as a percentage of the reference front's. Of K contenders, one that
// scores above 99 has rank 0, and one below 1 has rank K + 1. Lower ranks are better.

#include <span>
#include <vector>

#include "core/statistics/samples.h"

namespace paretod {

// One more than the number of higher scores.
std::vector<double> BasicRanks(std::span<const double> scores);

// The worst has rank K. Going up, the rank improves by one at each score that exceeds by more than
// `threshold` the score at which it last improved.
std::vector<double> PessimisticRanks(std::span<const double> scores, double threshold);

// The same for the means of several runs, with a Mann–Whitney test in place of the threshold.
std::vector<double> SignificanceRanks(std::span<const Sample> scores, double level);

// What one contender's ranks come to.
struct RankSummary {
  // Takes a row for each problem, with a rank for each stage.
  static RankSummary Of(std::span<const std::vector<double>> ranks);

  double final() const { return curve.back(); }

  std::vector<double> by_problem;  // the mean over the stages
  std::vector<double> curve;       // for each stage, the mean over the problems
  double average = 0;
};

}  // namespace paretod
