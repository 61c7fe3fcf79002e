// Problems whose optimal designs lie on a winding curve or surface: UF1 to UF10 of the CEC 2009
// competition (Zhang and others), and F1 to F9 of Li and Zhang (2009) in the form that the MOEA
// Framework and jMetal use. The first M − 1 variables give a point of the front. Each later one has
// an optimal value that depends on those, and its deviation is charged to one objective.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status_macros.h"
#include "core/problems/families/shapes.h"

namespace paretod::problems {
namespace {

// Variable number `j`, counted from 1, of design `x`.
struct Place {
  double n() const { return static_cast<double>(x.size()); }
  double phase() const { return 6 * pi * x[0] + j * pi / n(); }
  bool odd() const { return static_cast<size_t>(j) % 2 == 1; }

  const Design& x;
  double j;
};

double Sine(const Place& at) { return std::sin(at.phase()); }

double Power(const Place& at) {
  return std::pow(at.x[0], 0.5 * (1 + 3 * (at.j - 2) / (at.n() - 2)));
}

double Circle(const Place& at) { return at.odd() ? std::cos(at.phase()) : std::sin(at.phase()); }

double Spiral(const Place& at) { return 0.8 * at.x[0] * Circle(at); }

double Figure(const Place& at) {
  return 0.8 * at.x[0] * (at.odd() ? std::cos(at.phase() / 3) : std::sin(at.phase()));
}

double Flower(const Place& at) {
  return 0.3 * at.x[0] * (at.x[0] * std::cos(4 * at.phase()) + 2) * Circle(at);
}

double Sheet(const Place& at) {
  return 2 * at.x[1] * std::sin(2 * pi * at.x[0] + at.j * pi / at.n());
}

// What one deviation costs.
double Hump(double y) { return std::abs(y) / (1 + std::exp(2 * std::abs(y))); }
double SlowWaves(double y) { return 2 * y * y - std::cos(4 * pi * y) + 1; }
double FastWaves(double y) { return 4 * y * y - std::cos(8 * pi * y) + 1; }

Values Convex(const Design& x) { return {x[0], 1 - std::sqrt(x[0])}; }
Values Concave(const Design& x) { return {x[0], 1 - Square(x[0])}; }
Values Ball(const Design& x) { return Sphere(std::span(x).first(2)); }

Values Dotted(const Design& x) {
  const double bump = 0.15 * std::abs(std::sin(20 * pi * x[0]));
  return {x[0] + bump, 1 - x[0] + bump};
}

Values Dashed(const Design& x) {
  const double bump = std::max(0.0, 0.7 * std::sin(4 * pi * x[0]));
  return {x[0] + bump, 1 - x[0] + bump};
}

Values Line(const Design& x) { return {std::pow(x[0], 0.2), 1 - std::pow(x[0], 0.2)}; }

double Ridge(double x1) { return std::max(0.0, 1.1 * (1 - 4 * Square(2 * x1 - 1))); }

Values Split(const Design& x) {
  const double bump = Ridge(x[0]);
  return {0.5 * (bump + 2 * x[0]) * x[1], 0.5 * (bump - 2 * x[0] + 2) * x[1], 1 - x[1]};
}

PointSet Front(Values (*shape)(const Design&)) {
  if (shape == Ball) return SphereFront(3);
  if (shape == Line) return PlaneFront(2);
  if (shape == Convex) return ConvexFront();
  if (shape != Split) return SampleFront(1, shape);
  return SampleFront(2, [](const Values& p) { return Ridge(p[0]) > 0 ? Values{} : Split(p); });
}

struct CurvedSet {
  Values (*shape)(const Design&) = Convex;
  double (*optimum)(const Place&) = Sine;
  double (*cost)(double) = Square;  // null for Griewank's function of all deviations together
  Bounds range = {-1, 1};           // of the later variables
  size_t variables = 30;
};

// LZ09 swaps the variables of the first two objectives, and keeps all variables in [0, 1].
enum class Suite { kUf, kLz09 };

size_t ObjectiveOf(Suite suite, size_t j, size_t objectives) {
  const size_t objective = (j - 1) % objectives;
  return suite == Suite::kLz09 && objective < 2 ? 1 - objective : objective;
}

Outputs Evaluate(Suite suite, const CurvedSet& set, const Design& x) {
  Values f = set.shape(x);
  for (size_t objective = 0; objective < f.size(); ++objective) {
    double sum = 0;
    double product = 1;
    double count = 0;
    for (size_t j = f.size(); j <= x.size(); ++j) {
      if (ObjectiveOf(suite, j, f.size()) != objective) continue;
      const Place at{x, static_cast<double>(j)};
      const double value =
          suite == Suite::kUf ? x[j - 1] : std::lerp(set.range.lower, set.range.upper, x[j - 1]);
      const double y = value - set.optimum(at);
      ++count;
      sum += set.cost ? set.cost(y) : 4 * y * y;
      if (!set.cost)
        product *= std::cos(20 * pi * y / std::sqrt(suite == Suite::kUf ? at.j : count));
    }
    f[objective] += 2 * (sum + 2 * (1 - product)) / count;
  }
  return {f};
}

absl::StatusOr<Problem> Make(Suite suite, const CurvedSet& set, const Instance& instance) {
  const size_t m = instance.objectives;
  PARETOD_ASSIGN_OR_RETURN(const size_t count, CountVariables(instance, set.variables, 2 * m - 1));
  std::vector<Bounds> bounds(m - 1);
  bounds.resize(count, suite == Suite::kUf ? set.range : Bounds{});
  return Problem{.study = RealStudy(bounds, m),
                 .evaluate = std::bind_front(Evaluate, suite, set),
                 .front = std::bind_front(Front, set.shape)};
}

Family Define(Suite suite, std::string name, std::string summary, const CurvedSet& set) {
  return {.name = std::move(name),
          .summary = std::move(summary),
          .make = std::bind_front(Make, suite, set),
          .objectives = set.shape({0, 0}).size(),
          .options = {"variables"}};
}

}  // namespace

std::vector<Family> CurvedSetFamilies() {
  const auto uf = [](const char* name, const char* summary, const CurvedSet& set) {
    return Define(Suite::kUf, name, summary, set);
  };
  const auto lz09 = [](const char* name, const char* summary, const CurvedSet& set) {
    return Define(Suite::kLz09, name, summary, set);
  };
  return {
      uf("uf1", "optimal designs on a sine curve", {}),
      uf("uf2", "optimal designs on a flower curve", {Convex, Flower}),
      uf("uf3", "optimal designs on power curves, many local fronts", {Convex, Power, nullptr, {}}),
      uf("uf4", "concave front, little slope far from it", {Concave, Sine, Hump, {-2, 2}}),
      uf("uf5", "front of 21 points, many local fronts", {Dotted, Sine, SlowWaves}),
      uf("uf6", "front in pieces, many local fronts", {Dashed, Sine, nullptr}),
      uf("uf7", "straight front, unevenly reached", {Line}),
      uf("uf8", "spherical front, optimal designs on a wavy sheet", {Ball, Sheet, Square, {-2, 2}}),
      uf("uf9", "flat front in two pieces", {Split, Sheet, Square, {-2, 2}}),
      uf("uf10", "uf8 with many local fronts", {Ball, Sheet, FastWaves, {-2, 2}}),
      lz09("lz09_f1", "optimal designs on power curves", {Convex, Power}),
      lz09("lz09_f2", "optimal designs on a sine curve", {}),
      lz09("lz09_f3", "optimal designs on a spiral", {Convex, Spiral}),
      lz09("lz09_f4", "optimal designs on a Lissajous figure", {Convex, Figure}),
      lz09("lz09_f5", "optimal designs on a flower curve", {Convex, Flower}),
      lz09("lz09_f6", "spherical front, optimal designs on a wavy sheet",
           {Ball, Sheet, Square, {-2, 2}, 10}),
      lz09("lz09_f7", "lz09_f1 with many local fronts", {Convex, Power, FastWaves, {-1, 1}, 10}),
      lz09("lz09_f8", "lz09_f1 with many coupled local fronts",
           {Convex, Power, nullptr, {-1, 1}, 10}),
      lz09("lz09_f9", "lz09_f2 with a concave front", {Concave}),
  };
}

}  // namespace paretod::problems
