// Each engine's CPU time for an evaluation, beside that of pagmo's NSGA-II on the same problem.

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "core/statistics/samples.h"
#include "nsga2.h"
#include "tests/bench/bare/bare.h"

namespace paretod::bench {
namespace {

constexpr int64_t kEvaluations = 25'000;
constexpr unsigned kRepeats = 7;

struct Line {
  std::string contender;
  double target = 0;  // the largest ratio to the peer
  Sample microseconds;
  Sample ratios;
};

void PrintSpread(const Sample& sample) {
  const auto [least, most] = std::ranges::minmax(sample);
  std::printf(" %.2f (%.2f to %.2f) |", Quantile(sample, 0.5), least, most);
}

// The peer and the engines take turns, so that a change in the machine's load meets them all.
bool Compare(const char* problem_name, std::vector<Line> lines) {
  const BareProblem problem(problem_name);
  Sample peer;
  for (unsigned seed = 1; seed <= kRepeats; ++seed) {
    peer.push_back(Nsga2Microseconds(problem, seed, kEvaluations));
    for (Line& line : lines) {
      line.microseconds.push_back(
          RunBare(problem, line.contender, seed, kEvaluations).microseconds);
      line.ratios.push_back(line.microseconds.back() / peer.back());
    }
  }
  std::printf("| %s | pagmo's NSGA-II |", problem_name);
  PrintSpread(peer);
  std::printf(" | |\n");
  bool held = true;
  for (const Line& line : lines) {
    const bool holds = Quantile(line.ratios, 0.5) <= line.target;
    held &= holds;
    std::printf("| %s | %s |", problem_name, line.contender.c_str());
    PrintSpread(line.microseconds);
    PrintSpread(line.ratios);
    std::printf(" at most %g: %s |\n", line.target, holds ? "holds" : "MISSED");
  }
  return held;
}

std::vector<Line> InBothModes(const std::vector<Line>& lines) {
  std::vector<Line> both;
  for (const Line& line : lines) {
    both.push_back(line);
    both.push_back({line.contender + ":mode=generational", line.target});
  }
  return both;
}

bool Run() {
  std::printf(
      "Engine CPU for each evaluation, less the problem's own: median (range) of %u runs of "
      "%ld.\n\n"
      "| problem | engine | microseconds | ratio to pagmo | target |\n|---|---|---|---|---|\n",
      kRepeats, kEvaluations);
  const bool real =
      Compare("dtlz2:3", InBothModes({{"borg", 1}, {"decmo2", 1}, {"age", 2}, {"msops2", 2}}));
  const bool binary = Compare("trap5:100", InBothModes({{"mo-gomea", 1}}));
  return real && binary;
}

}  // namespace
}  // namespace paretod::bench

int main() { return paretod::bench::Run() ? 0 : 1; }
