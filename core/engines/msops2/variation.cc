#include "core/engines/msops2/variation.h"

#include <algorithm>
#include <cmath>

#include "core/operators/mutation.h"

namespace paretod::msops2 {
namespace {

double Vary(double parent, double mate, double step, Random& random) {
  double x = parent;
  if (random.Coin()) x = mate + random.Uniform(-0.25, 1.25) * (parent - mate);
  if (random.Chance(0.9)) x += step * random.Normal();
  if (x < 0) return random.Uniform(0, parent);
  return x > 1 ? random.Uniform(parent, 1) : x;
}

}  // namespace

double InheritStep(double step, Random& random) {
  return std::clamp(0.977 * step * std::exp(random.Uniform(-1, 1) / 2), 1e-8, 1.0);
}

Point MakeChild(std::span<const Axis> axes, const Point& parent, const Point& mate, double step,
                Random& random) {
  Point child = parent;
  for (size_t i = 0; i < axes.size(); ++i) {
    if (axes[i].kind != Axis::Kind::kUnordered) {
      child[i] = axes[i].Snap(Vary(parent[i], mate[i], step, random));
    } else if (random.Chance(0.25)) {
      child[i] = mate[i];
    }
    if (axes[i].discrete() && random.Below(std::max<size_t>(axes.size(), 2)) == 0) {
      child[i] = StepAlong(axes[i], child[i], PolynomialOptions().index, random);
    }
  }
  return child;
}

}  // namespace paretod::msops2
