// The problems of Luong, La Poutré and Bosman (2014), "Multi-objective gene-pool optimal mixing
// evolutionary algorithms". Every variable is a bit, and every objective is maximised.

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/problems/families/shapes.h"

namespace paretod::problems {
namespace {

constexpr size_t kUsualBits = 50;
constexpr size_t kTrapBits = 5;

Study BinaryStudy(size_t bits, size_t objectives) {
  Study study = RealStudy(std::vector<Bounds>(bits), objectives);
  for (Variable& variable : study.variables) {
    variable = {.name = variable.name, .type = Variable::Type::kBool};
  }
  for (Objective& objective : study.objectives) objective.maximise = true;
  return study;
}

Outputs ZeromaxOnemax(const Design& x) {
  const double ones = std::accumulate(x.begin(), x.end(), 0.0);
  return {{ones, static_cast<double>(x.size()) - ones}};
}

Outputs Traps(const Design& x) {
  constexpr double kFull = kTrapBits;
  Values f = {0, 0};
  for (auto block = x.begin(); block != x.end(); block += kTrapBits) {
    const double ones = std::accumulate(block, block + kTrapBits, 0.0);
    f[0] += ones == kFull ? kFull : kFull - 1 - ones;
    f[1] += ones == 0 ? kFull : ones - 1;
  }
  return {f};
}

Outputs LeadingOnesTrailingZeros(const Design& x) {
  return {{static_cast<double>(std::find(x.begin(), x.end(), 0) - x.begin()),
           static_cast<double>(std::find(x.rbegin(), x.rend(), 1) - x.rbegin())}};
}

// For problems whose front is reached by whole blocks of ones followed by zeros.
absl::StatusOr<Problem> MakeBlocks(Outputs (*evaluate)(const Design&), size_t block,
                                   const Instance& instance) {
  const size_t bits = instance.variables.value_or(kUsualBits);
  if (bits % block != 0) {
    return absl::InvalidArgumentError("its bits must be a multiple of " + std::to_string(block));
  }
  Problem problem{.study = BinaryStudy(bits, 2), .evaluate = evaluate};
  problem.front = [=] {
    PointSet front;
    for (size_t ones = 0; ones <= bits; ones += block) {
      Design x(ones, 1);
      x.resize(bits);
      front.push_back(Times(-1, evaluate(x).objectives));
    }
    return front;
  };
  return problem;
}

// For each objective, the weight of the edge between each two vertices.
using Graphs = std::vector<std::vector<uint8_t>>;

Outputs Cut(const Graphs& graphs, const Design& x) {
  Outputs outputs;
  for (const std::vector<uint8_t>& weights : graphs) {
    int64_t cut = 0;
    auto weight = weights.begin();
    for (size_t i = 0; i < x.size(); ++i) {
      for (size_t j = 0; j < i; ++j) cut += *weight++ * static_cast<int>(x[i] != x[j]);
    }
    outputs.objectives.push_back(static_cast<double>(cut));
  }
  return outputs;
}

PointSet EnumerateCuts(const Graphs& graphs, size_t bits) {
  PointSet points;
  Design x(bits);
  // A cut and its mirror image are the same, so the last bit stays 0.
  for (size_t pattern = 0; pattern < size_t{1} << (bits - 1); ++pattern) {
    for (size_t i = 0; i < bits; ++i) x[i] = static_cast<double>(pattern >> i & 1);
    points.push_back(Times(-1, Cut(graphs, x).objectives));
  }
  return NonDominatedPoints(std::move(points));
}

absl::StatusOr<Problem> MakeMaxcut(const Instance& instance) {
  constexpr size_t kMostEnumeratedBits = 16;
  constexpr size_t kHeaviestEdge = 100;
  const size_t bits = instance.variables.value_or(kUsualBits);
  Random random(instance.seed);
  Graphs graphs(instance.objectives, std::vector<uint8_t>(bits * (bits - 1) / 2));
  for (std::vector<uint8_t>& weights : graphs) {
    for (uint8_t& weight : weights) weight = 1 + random.Below(kHeaviestEdge);
  }
  Problem problem{.study = BinaryStudy(bits, instance.objectives),
                  .evaluate = std::bind_front(Cut, graphs)};
  if (bits <= kMostEnumeratedBits) problem.front = std::bind_front(EnumerateCuts, graphs, bits);
  return problem;
}

}  // namespace

std::vector<Family> BinaryFamilies() {
  constexpr Family::Size kBits = Family::Size::kBits;
  return {
      {"zeromax-onemax", "count the ones, and the zeros",
       std::bind_front(MakeBlocks, ZeromaxOnemax, 1), kBits},
      {"trap5", "deceptive blocks of five bits, and their inverse",
       std::bind_front(MakeBlocks, Traps, kTrapBits), kBits},
      {"lotz", "leading ones and trailing zeros",
       std::bind_front(MakeBlocks, LeadingOnesTrailingZeros, 1), kBits},
      {"maxcut",
       "cut a complete graph under seeded weights for each objective",
       MakeMaxcut,
       kBits,
       2,
       {"objectives", "seed"}},
  };
}

}  // namespace paretod::problems
