// Zitzler, Deb and Thiele (2000), "Comparison of multiobjective evolutionary algorithms: empirical
// results". In each problem f2 = g(x2…xn) · h(f1, g), and the front has g = 1.

#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "core/base/status_macros.h"
#include "core/problems/families/shapes.h"

namespace paretod::problems {
namespace {

using Rest = std::span<const double>;

double Mean(Rest rest) {
  return std::accumulate(rest.begin(), rest.end(), 0.0) / static_cast<double>(rest.size());
}

double Identity(double x1) { return x1; }
double Uneven(double x1) { return 1 - std::exp(-4 * x1) * std::pow(std::sin(6 * pi * x1), 6); }

double Linear(Rest rest) { return 1 + 9 * Mean(rest); }
double Steep(Rest rest) { return 1 + 9 * std::pow(Mean(rest), 0.25); }
double Rastrigin(Rest rest) {
  double g = 1 + 10 * static_cast<double>(rest.size());
  for (const double x : rest) g += x * x - 10 * std::cos(4 * pi * x);
  return g;
}

double Convex(double f1, double g) { return 1 - std::sqrt(f1 / g); }
double Concave(double f1, double g) { return 1 - Square(f1 / g); }
double Broken(double f1, double g) { return Convex(f1, g) - f1 / g * std::sin(10 * pi * f1); }

struct Zdt {
  size_t variables = 30;
  double (*f1)(double) = Identity;
  double (*g)(Rest) = Linear;
  double (*h)(double, double) = Convex;
  Bounds rest;
  double least_f1 = 0;
};

absl::StatusOr<Problem> Make(const Zdt& zdt, const Instance& instance) {
  PARETOD_ASSIGN_OR_RETURN(const size_t count, CountVariables(instance, zdt.variables, 2));
  std::vector<Bounds> bounds(count, zdt.rest);
  bounds[0] = {};
  Problem problem{.study = RealStudy(bounds, 2)};
  problem.evaluate = [zdt](const Design& x) {
    const double f1 = zdt.f1(x[0]);
    const double g = zdt.g(Rest(x).subspan(1));
    return Outputs{{f1, g * zdt.h(f1, g)}};
  };
  problem.front = [zdt] {
    return SampleFront(1, [&](const Values& p) {
      const double f1 = std::lerp(zdt.least_f1, 1.0, Square(p[0]));
      return Values{f1, zdt.h(f1, 1)};
    });
  };
  if (zdt.rest.lower == 0) problem.first_at_bound = 1;
  return problem;
}

Family Define(std::string name, std::string summary, const Zdt& zdt) {
  return {.name = std::move(name),
          .summary = std::move(summary),
          .make = std::bind_front(Make, zdt),
          .options = {"variables"}};
}

}  // namespace

std::vector<Family> ZdtFamilies() {
  return {
      Define("zdt1", "convex front", {}),
      Define("zdt2", "concave front", {.h = Concave}),
      Define("zdt3", "front in five pieces", {.h = Broken}),
      Define("zdt4", "many local fronts", {.variables = 10, .g = Rastrigin, .rest = {-5, 5}}),
      Define("zdt6", "concave front, unevenly reached",
             {.variables = 10, .f1 = Uneven, .g = Steep, .h = Concave, .least_f1 = 0.2807753188}),
  };
}

}  // namespace paretod::problems
