#include "core/statistics/rank_tests.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include <boost/math/special_functions/gamma.hpp>

namespace paretod {
namespace {

// Up to here, counts of orderings stay below 2^53 and so are exact as doubles.
constexpr double kMostExactValues = 56;

struct JointRanks {
  explicit JointRanks(std::span<const Sample> samples) : sums(samples.size()) {
    std::vector<std::pair<double, size_t>> values;
    for (size_t sample = 0; sample < samples.size(); ++sample) {
      for (const double value : samples[sample]) values.emplace_back(value, sample);
    }
    std::ranges::sort(values);
    for (size_t begin = 0, end = 0; begin < values.size(); begin = end) {
      while (end < values.size() && values[end].first == values[begin].first) ++end;
      const double rank = static_cast<double>(begin + end + 1) / 2;
      for (size_t i = begin; i < end; ++i) sums[values[i].second] += rank;
      const auto tied = static_cast<double>(end - begin);
      ties += tied * tied * tied - tied;
    }
    count = static_cast<double>(values.size());
  }

  // The share of the ranks' variance that ties leave.
  double Variation() const { return 1 - ties / (count * count * count - count); }

  std::vector<double> sums;  // for each sample
  double count = 0;
  double ties = 0;
};

double NormalBelow(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

// The chance of a U of at most `u`. The orderings with each U are counted by the coefficients of
// the Gaussian binomial: the product over i from 1 to m of (1 − q^(n+i)) / (1 − q^i).
double ExactTail(size_t m, size_t n, size_t u) {
  std::vector<double> orderings(m * n + 1);
  orderings[0] = 1;
  for (size_t i = 1; i <= m; ++i) {
    for (size_t k = m * n; k >= n + i; --k) orderings[k] -= orderings[k - n - i];
    for (size_t k = i; k <= m * n; ++k) orderings[k] += orderings[k - i];
  }
  return std::accumulate(orderings.begin(), orderings.begin() + u + 1, 0.0) /
         std::accumulate(orderings.begin(), orderings.end(), 0.0);
}

}  // namespace

MannWhitneyTest MannWhitney(const Sample& first, const Sample& second) {
  const Sample both[] = {first, second};
  const JointRanks ranks(both);
  const auto pairs = static_cast<double>(first.size() * second.size());
  const double u = ranks.sums[0] - static_cast<double>(first.size() * (first.size() + 1)) / 2;
  MannWhitneyTest test{.u = u, .superiority = u / pairs};
  const double deviation = std::sqrt(pairs * (ranks.count + 1) / 12 * ranks.Variation());
  if (deviation == 0) return test;

  test.p_less = NormalBelow((u - pairs / 2 + 0.5) / deviation);
  test.p_greater = NormalBelow((pairs / 2 - u + 0.5) / deviation);
  test.p_normal = std::min(1.0, 2 * std::min(test.p_less, test.p_greater));
  if (ranks.ties == 0 && ranks.count <= kMostExactValues) {
    const auto nearer_end = static_cast<size_t>(std::min(u, pairs - u));
    test.p_exact = std::min(1.0, 2 * ExactTail(first.size(), second.size(), nearer_end));
  }
  return test;
}

KruskalWallisTest KruskalWallis(std::span<const Sample> samples) {
  const JointRanks ranks(samples);
  if (samples.size() < 2 || ranks.Variation() == 0) return {};
  double squares = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    const auto size = static_cast<double>(samples[i].size());
    const double offset = ranks.sums[i] / size - (ranks.count + 1) / 2;
    squares += size * offset * offset;
  }
  const double h = 12 * squares / (ranks.count * (ranks.count + 1)) / ranks.Variation();
  return {h, boost::math::gamma_q(static_cast<double>(samples.size() - 1) / 2, h / 2)};
}

std::vector<double> HolmAdjusted(std::span<const double> p_values) {
  std::vector<size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return p_values[i]; });
  std::vector<double> adjusted(p_values.size());
  auto remaining = static_cast<double>(p_values.size());
  double highest = 0;
  for (const size_t i : order) {
    highest = std::max(highest, p_values[i] * remaining--);
    adjusted[i] = std::min(1.0, highest);
  }
  return adjusted;
}

}  // namespace paretod
