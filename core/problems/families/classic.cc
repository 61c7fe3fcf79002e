// Small problems, most of them constrained: Kursawe (1991), Tanaka and others (1995), Osyczka and
// Kundu (1995), Srinivas and Deb (1994), and the two of MSOPS-II (Hughes 2007).

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status_macros.h"
#include "core/problems/families/shapes.h"

namespace paretod::problems {
namespace {

// The front among the feasible designs on some curves. `design_at` takes a curve's number and a
// position on it, in [0, 1].
PointSet FrontOfCurves(Outputs (*evaluate)(const Design&), int curves,
                       Design (*design_at)(int, double)) {
  return SampleFront(1, [&](const Values& p) {
    const int curve = std::min(curves - 1, static_cast<int>(p[0] * curves));
    // A little beyond both ends, so that each end is reached exactly.
    const double position = std::clamp(1.002 * (p[0] * curves - curve) - 0.001, 0.0, 1.0);
    const Outputs outputs = evaluate(design_at(curve, position));
    return std::ranges::max(outputs.constraints) < 1e-9 ? outputs.objectives : Values{};
  });
}

Outputs Kursawe(const Design& x) {
  double f1 = 0;
  double f2 = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    if (i > 0) f1 -= 10 * std::exp(-0.2 * std::sqrt(Square(x[i - 1]) + Square(x[i])));
    f2 += std::pow(std::abs(x[i]), 0.8) + 5 * std::sin(Cube(x[i]));
  }
  return {{f1, f2}};
}

absl::StatusOr<Problem> MakeKursawe(const Instance& instance) {
  PARETOD_ASSIGN_OR_RETURN(const size_t count, CountVariables(instance, 10, 2));
  return Problem{.study = RealStudy(std::vector<Bounds>(count, {-5, 5}), 2), .evaluate = Kursawe};
}

double WavyRadiusSquared(double angle) { return 1 + 0.1 * std::cos(16 * angle); }

Outputs Tanaka(const Design& x) {
  const auto [x1, x2] = Unpack<2>(x);
  return {x,
          {WavyRadiusSquared(std::atan2(x1, x2)) - x1 * x1 - x2 * x2,
           Square(x1 - 0.5) + Square(x2 - 0.5) - 0.5}};
}

Outputs TanakaWedge(const Design& x) {
  Outputs outputs = Tanaka(x);
  outputs.constraints.push_back(x[1] - x[0]);
  outputs.constraints.push_back(x[0] - 2 * x[1]);
  return outputs;
}

Design WavyArc(int /*curve*/, double position) {
  const double angle = position * pi / 2;
  return Times(std::sqrt(WavyRadiusSquared(angle)), {std::sin(angle), std::cos(angle)});
}

Outputs Osyczka(const Design& x) {
  const auto [x1, x2, x3, x4, x5, x6] = Unpack<6>(x);
  return {
      {-(25 * Square(x1 - 2) + Square(x2 - 2) + Square(x3 - 1) + Square(x4 - 4) + Square(x5 - 1)),
       std::inner_product(x.begin(), x.end(), x.begin(), 0.0)},
      {2 - x1 - x2, x1 + x2 - 6, x2 - x1 - 2, x1 - 3 * x2 - 2, Square(x3 - 3) + x4 - 4,
       4 - Square(x5 - 3) - x6}};
}

Design OsyczkaSegment(int curve, double p) {
  const Design segments[] = {{5, 1, 1 + 4 * p, 0, 5, 0},
                             {5, 1, 1 + 4 * p, 0, 1, 0},
                             {4 + p, (2 + p) / 3, 1, 0, 1, 0},
                             {0, 2, 1 + 3 * p, 0, 1, 0},
                             {p, 2 - p, 1, 0, 1, 0}};
  return segments[curve];
}

Outputs Srinivas(const Design& x) {
  const auto [x1, x2] = Unpack<2>(x);
  return {{2 + Square(x1 - 2) + Square(x2 - 1), 9 * x1 - Square(x2 - 1)},
          {x1 * x1 + x2 * x2 - 225, x1 - 3 * x2 + 10}};
}

// The unconstrained optimum, then the boundary of each constraint.
Design SrinivasSegment(int curve, double p) {
  const Design segments[] = {{-2.5, 2.5 + 12.5 * p},
                             {-15 * std::sin(p / 2), 15 * std::cos(p / 2)},
                             {3.6 * p - 2.5, 2.5 + 1.2 * p}};
  return segments[curve];
}

constexpr double kConeAngle = 15 * pi / 180;
constexpr size_t kConeObjectives = 5;

// The paper misprints the second constraint; this is the cone that its text describes.
Outputs Cone(const Design& x) {
  const double q = std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
  const double sum = std::accumulate(x.begin(), x.end(), 0.0);
  return {x, {1 - q, std::cos(kConeAngle) - (q > 0 ? sum / std::sqrt(kConeObjectives * q) : 0)}};
}

// Bends the simplex onto the cap, with all beyond its inscribed ball on the rim.
PointSet ConeFront() {
  constexpr double kSize = kConeObjectives;
  PointSet front = PlaneFront(kConeObjectives);
  for (Values& point : front) {
    for (double& value : point) value -= 1 / kSize;
    const double offset =
        std::sqrt(std::inner_product(point.begin(), point.end(), point.begin(), 0.0));
    const double angle = kConeAngle * std::min(1.0, offset * std::sqrt(kSize * (kSize - 1)));
    for (double& value : point) {
      value = std::cos(angle) / std::sqrt(kSize) + std::sin(angle) * value / offset;
    }
  }
  return NonDominatedPoints(front);
}

}  // namespace

std::vector<Family> ClassicFamilies() {
  return {
      {.name = "kursawe",
       .summary = "front in pieces, many local fronts",
       .make = MakeKursawe,
       .options = {"variables"}},
      Single("tnk", "front on a wavy constraint", {{0, pi}, {0, pi}}, Tanaka,
             [] { return FrontOfCurves(Tanaka, 1, WavyArc); }),
      Single("osy", "front in five segments, each on other constraints",
             {{0, 10}, {0, 10}, {1, 5}, {0, 6}, {1, 5}, {0, 10}}, Osyczka,
             [] { return FrontOfCurves(Osyczka, 5, OsyczkaSegment); }),
      Single("srn", "front that ends on two constraints", {{-20, 20}, {-20, 20}}, Srinivas,
             [] { return FrontOfCurves(Srinivas, 3, SrinivasSegment); }),
      Single("msops-tanaka", "tnk cut to a wedge: 1.5% of designs are feasible", {{0, pi}, {0, pi}},
             TanakaWedge, [] { return FrontOfCurves(TanakaWedge, 1, WavyArc); }),
      Single("msops-cone", "cap of a sphere within a narrow cone",
             std::vector<Bounds>(kConeObjectives), Cone, ConeFront),
  };
}

}  // namespace paretod::problems
