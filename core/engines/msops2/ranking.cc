#include "core/engines/msops2/ranking.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <Eigen/Core>

#include "core/engines/msops2/directions.h"

namespace paretod::msops2 {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Eigen::Map<const Eigen::ArrayXd> AsArray(std::span<const double> numbers) {
  return {numbers.data(), static_cast<Eigen::Index>(numbers.size())};
}

// Lowers each point's fitness to its smallest ratio in `scores`, which has a column for each point,
// raised to `power`.
void Improve(std::span<const Contender> pool, const Eigen::ArrayXXd& scores, double power,
             std::vector<double>& log_fitness) {
  Eigen::ArrayXd best = Eigen::ArrayXd::Constant(scores.rows(), kInfinity);
  Eigen::ArrayXd second = best;
  for (Eigen::Index i = 0; i < scores.cols(); ++i) {
    if (pool[i].violation > 0) continue;
    second = second.min(best.max(scores.col(i)));
    best = best.min(scores.col(i));
  }
  for (Eigen::Index i = 0; i < scores.cols(); ++i) {
    double ratio = (scores.col(i) / best).minCoeff();
    if (ratio == 1 && pool[i].violation == 0) {
      // Where it is the best itself, it is measured against the second.
      ratio = (scores.col(i) == best).select(scores.col(i) / second, 1).minCoeff();
    }
    log_fitness[i] = std::min(log_fitness[i], power * std::log(ratio));
  }
}

Columns Reciprocals(const Columns& rows) {
  Columns reciprocals(rows.width());
  std::vector<double> row;
  for (size_t i = 0; i < rows.size(); ++i) {
    rows.Read(i, row);
    for (double& component : row) component = 1 / component;
    reciprocals.Append(row);
  }
  return reciprocals;
}

}  // namespace

std::vector<double> LogFitness(std::span<const Contender> pool, const Columns& directions,
                               const Scores& scores) {
  std::vector<double> log_fitness(pool.size(), kInfinity);
  if (directions.empty()) return log_fitness;
  Eigen::ArrayXXd table(directions.size(), pool.size());
  std::vector<double> products;
  if (scores.min_max) {
    const Columns weights = Reciprocals(directions);
    for (Eigen::Index i = 0; i < table.cols(); ++i) {
      weights.LargestProducts(pool[i].position, products);
      table.col(i) = AsArray(products);
    }
    Improve(pool, table, 1, log_fitness);
  }
  if (scores.vads) {
    // The score would overflow, so the table holds its root, which also needs no logarithm.
    for (Eigen::Index i = 0; i < table.cols(); ++i) {
      directions.DotProducts(pool[i].position, products);
      table.col(i) =
          std::pow(Length(pool[i].position), 1 + 1 / scores.angle_exponent) / AsArray(products);
    }
    Improve(pool, table, scores.angle_exponent, log_fitness);
  }
  return log_fitness;
}

std::vector<size_t> RankStochastically(std::span<const Contender> pool,
                                       std::span<const double> log_fitness, double fitness_chance,
                                       Random& random) {
  std::vector<size_t> order(pool.size());
  std::iota(order.begin(), order.end(), 0);
  random.Shuffle(order);
  const auto violation = [&](size_t i) { return pool[i].violation; };
  const auto fitness = [&](size_t i) { return log_fitness[i]; };
  const auto feasible = std::ranges::count(pool, 0, &Contender::violation);
  if (feasible == 0) std::ranges::stable_sort(order, {}, violation);
  if (feasible == std::ssize(pool)) std::ranges::stable_sort(order, {}, fitness);
  if (feasible == 0 || feasible == std::ssize(pool)) return order;

  const auto beyond_front = [&](size_t i) { return violation(i) > 0 && fitness(i) < 0; };
  bool swapped = true;
  for (size_t sweep = 0; swapped && sweep < order.size(); ++sweep) {
    swapped = false;
    for (size_t i = 1; i < order.size(); ++i) {
      const size_t a = order[i - 1];
      const size_t b = order[i];
      const bool by_fitness =
          (violation(a) == 0 && violation(b) == 0) ||
          (!beyond_front(a) && !beyond_front(b) && random.Chance(fitness_chance));
      if (by_fitness ? fitness(b) < fitness(a) : violation(b) < violation(a)) {
        std::swap(order[i - 1], order[i]);
        swapped = true;
      }
    }
  }
  return order;
}

}  // namespace paretod::msops2
