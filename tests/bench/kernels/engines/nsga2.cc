#include "nsga2.h"

#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <utility>

namespace paretod::bench {
namespace {

// pagmo takes any class with these members as a problem.
struct PagmoProblem {
  size_t size() const { return problem->space().axes().size(); }

  // The integers 0 and 1 lie in the cells of a bit's two levels.
  pagmo::vector_double fitness(const pagmo::vector_double& x) const { return problem->Evaluate(x); }

  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    return {pagmo::vector_double(size(), 0), pagmo::vector_double(size(), 1)};
  }

  size_t get_nobj() const { return problem->problem().study.objectives.size(); }
  size_t get_nix() const { return problem->space().axes().front().discrete() ? size() : 0; }

  const BareProblem* problem = nullptr;
};

}  // namespace

double Nsga2Microseconds(const BareProblem& problem, unsigned seed, int64_t evaluations) {
  constexpr int64_t kPopulation = 100;
  const double start = CpuMicroseconds();
  pagmo::nsga2 algorithm(static_cast<unsigned>(evaluations / kPopulation - 1));
  algorithm.set_seed(seed);
  const pagmo::population last =
      algorithm.evolve(pagmo::population(PagmoProblem{&problem}, kPopulation, seed));
  const auto spent = static_cast<double>(last.get_problem().get_fevals());
  return (CpuMicroseconds() - start) / spent - problem.Microseconds();
}

}  // namespace paretod::bench
