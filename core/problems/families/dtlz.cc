// Deb, Thiele, Laumanns and Zitzler (2005), "Scalable test problems for evolutionary multiobjective
// optimization", and the problems made from them: C2-DTLZ2 (Jain and Deb 2014), UF11 and UF12 of
// the CEC 2009 competition, and a rotation of our own. The first M − 1 variables give the position
// along the front, and the rest the distance from it.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/random.h"
#include "core/base/status_macros.h"
#include "core/problems/families/shapes.h"

namespace paretod::problems {
namespace {

using Part = std::span<const double>;
using Formula = Values (*)(Part position, Part distance);

Values Apply(Formula formula, size_t objectives, Part x) {
  return formula(x.first(objectives - 1), x.subspan(objectives - 1));
}

double Dot(Part a, Part b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

double Bowl(Part distance) {
  double g = 0;
  for (const double x : distance) g += Square(x - 0.5);
  return g;
}

double Rastrigin(Part distance) {
  auto g = static_cast<double>(distance.size());
  for (const double x : distance) g += Square(x - 0.5) - std::cos(20 * pi * (x - 0.5));
  return 100 * g;
}

// Collapses to a curve as g falls to 0.
Values Degenerate(Part position, double g) {
  Values angles(position.begin(), position.end());
  for (size_t i = 1; i < angles.size(); ++i) angles[i] = (1 + 2 * g * angles[i]) / (2 * (1 + g));
  return Times(1 + g, Sphere(angles));
}

double Ripple(double f) { return -f * (1 + std::sin(3 * pi * f)); }

Values Dtlz1(Part position, Part distance) {
  return Times(0.5 * (1 + Rastrigin(distance)), Plane(position));
}

Values Dtlz2(Part position, Part distance) { return Times(1 + Bowl(distance), Sphere(position)); }

Values Dtlz3(Part position, Part distance) {
  return Times(1 + Rastrigin(distance), Sphere(position));
}

Values Dtlz4(Part position, Part distance) {
  Values biased;
  for (const double x : position) biased.push_back(std::pow(x, 100));
  return Dtlz2(biased, distance);
}

Values Dtlz5(Part position, Part distance) { return Degenerate(position, Bowl(distance)); }

Values Dtlz6(Part position, Part distance) {
  double g = 0;
  for (const double x : distance) g += std::pow(x, 0.1);
  return Degenerate(position, g);
}

Values Dtlz7(Part position, Part distance) {
  const double g = 1 + 9 * std::accumulate(distance.begin(), distance.end(), 0.0) /
                           static_cast<double>(distance.size());
  Values f(position.begin(), position.end());
  double last = (1 + g) * static_cast<double>(position.size() + 1);
  for (const double x : position) last += Ripple(x);
  f.push_back(last);
  return f;
}

PointSet HalfPlaneFront(size_t objectives) {
  PointSet front = PlaneFront(objectives);
  for (Values& point : front) point = Times(0.5, point);
  return front;
}

PointSet CurveFront(size_t objectives) {
  return SampleFront(1,
                     [&](const Values& p) { return Degenerate(Values(objectives - 1, p[0]), 0); });
}

PointSet PatchesFront(size_t objectives) {
  const auto onto_patch = OntoRecordLows(Ripple);
  return SampleFront(objectives - 1, [&](Values position) {
    std::ranges::transform(position, position.begin(), std::cref(onto_patch));
    return Dtlz7(position, Values{0});
  });
}

struct Dtlz {
  Formula formula = Dtlz2;
  PointSet (*front)(size_t objectives) = SphereFront;
  size_t distance_variables = 10;
  bool optimal_at_bound = false;
};

absl::StatusOr<Problem> Make(const Dtlz& dtlz, const Instance& instance) {
  const size_t m = instance.objectives;
  PARETOD_ASSIGN_OR_RETURN(const size_t count,
                           CountVariables(instance, m - 1 + dtlz.distance_variables, m));
  Problem problem{.study = RealStudy(std::vector<Bounds>(count), m)};
  problem.evaluate = [dtlz, m](const Design& x) { return Outputs{Apply(dtlz.formula, m, x)}; };
  // Beyond three objectives the curve is only part of the front.
  if (dtlz.front != CurveFront || m <= 3) problem.front = std::bind_front(dtlz.front, m);
  if (dtlz.optimal_at_bound) problem.first_at_bound = m - 1;
  return problem;
}

// At most 0 within balls around the sphere's corners and its middle.
double OutsideBalls(const Values& f) {
  const double radius = f.size() == 3 ? 0.4 : 0.5;
  const double toward_middle =
      std::accumulate(f.begin(), f.end(), 0.0) / std::sqrt(static_cast<double>(f.size()));
  const double toward_nearest = std::max(*std::ranges::max_element(f), toward_middle);
  return Dot(f, f) - 2 * toward_nearest + 1 - Square(radius);
}

absl::StatusOr<Problem> MakeC2(const Instance& instance) {
  const size_t m = instance.objectives;
  PARETOD_ASSIGN_OR_RETURN(const size_t count, CountVariables(instance, m + 9, m));
  Problem problem{.study = RealStudy(std::vector<Bounds>(count), m, 1)};
  problem.evaluate = [m](const Design& x) {
    const Values f = Apply(Dtlz2, m, x);
    return Outputs{f, {OutsideBalls(f)}};
  };
  problem.front = [m] {
    return SampleFront(m - 1, [](const Values& position) {
      const Values f = Sphere(position);
      return OutsideBalls(f) <= 0 ? f : Values{};
    });
  };
  return problem;
}

// Gram–Schmidt on normal draws gives a uniformly random orthogonal matrix.
NumberTable RandomRotation(size_t size, uint64_t seed) {
  Random random(seed);
  NumberTable rows;
  while (rows.size() < size) {
    Values row(size);
    for (double& entry : row) entry = random.Normal();
    for (const Values& earlier : rows) {
      const double shared = Dot(row, earlier);
      for (size_t i = 0; i < size; ++i) row[i] -= shared * earlier[i];
    }
    rows.push_back(Times(1 / std::sqrt(Dot(row, row)), row));
  }
  return rows;
}

absl::StatusOr<Problem> MakeRotated(const Instance& instance) {
  const size_t m = instance.objectives;
  PARETOD_ASSIGN_OR_RETURN(const size_t count, CountVariables(instance, m + 9, m));
  // Wide enough to hold the whole front, however it is turned.
  const double reach = std::max(1.0, std::sqrt(static_cast<double>(m - 1)) / 2);
  Problem problem{.study = RealStudy(std::vector<Bounds>(count, {-reach, reach}), m)};
  problem.evaluate = [m, rotation = RandomRotation(count, instance.seed)](const Design& x) {
    Values z;
    for (const Values& row : rotation) z.push_back(0.5 + Dot(row, x));
    double overshoot = 0;
    for (double& position : std::span(z).first(m - 1)) {
      const double inside = std::clamp(position, 0.0, 1.0);
      overshoot += std::abs(position - inside);
      position = inside;
    }
    Values f = Apply(Dtlz2, m, z);
    for (double& value : f) value += overshoot;
    return Outputs{f};
  };
  problem.front = std::bind_front(SphereFront, m);
  return problem;
}

constexpr size_t kCecVariables = 30;
constexpr size_t kCecObjectives = 5;
constexpr size_t kCecLeadingColumns = 3;  // the bounds and the stretch factor, before the matrix

Outputs EvaluateCec(Formula formula, const NumberTable& constants, const Design& x) {
  Values folded;
  Values excess;
  for (const Values& row : constants) {
    const double z = Dot(Part(row).subspan(kCecLeadingColumns), x);
    const double inside = std::clamp(z, 0.0, 1.0);
    folded.push_back(inside - row[2] * (z - inside));
    excess.push_back(z - inside);
  }
  Values f = Apply(formula, kCecObjectives, folded);
  const Part distance = Part(excess).subspan(kCecObjectives - 1);
  for (size_t m = 0; m < f.size(); ++m) {
    const Part position = Part(excess).first(std::min(kCecObjectives - 1, kCecObjectives - m));
    const double penalty = std::sqrt(Dot(distance, distance) + Dot(position, position));
    f[m] = 2 * (f[m] + 1) / (1 + std::exp(-penalty));
  }
  return {f};
}

absl::StatusOr<Problem> MakeCec(Formula formula, const Instance& instance) {
  constexpr size_t kColumns = kCecLeadingColumns + kCecVariables;
  std::vector<Bounds> bounds;
  for (const Values& row : instance.constants) {
    if (row.size() == kColumns && row[0] < row[1]) bounds.push_back({row[0], row[1]});
  }
  if (bounds.size() != kCecVariables || instance.constants.size() != kCecVariables) {
    return absl::InvalidArgumentError(absl::StrCat(
        "its constants must be ", kCecVariables, " rows of ", kColumns,
        " numbers: lower bound, upper bound, stretch factor, and a row of the matrix"));
  }
  Problem problem{.study = RealStudy(bounds, kCecObjectives),
                  .evaluate = std::bind_front(EvaluateCec, formula, instance.constants)};
  problem.front = [] {
    PointSet front = SphereFront(kCecObjectives);
    for (Values& point : front) {
      for (double& value : point) value += 1;
    }
    return front;
  };
  return problem;
}

Family Scalable(std::string name, std::string summary, decltype(Family::make) make,
                std::vector<std::string> options = {"variables"}) {
  return {std::move(name),   std::move(summary), std::move(make), Family::Size::kObjectives, 3,
          std::move(options)};
}

Family Define(std::string name, std::string summary, const Dtlz& dtlz) {
  return Scalable(std::move(name), std::move(summary), std::bind_front(Make, dtlz));
}

Family DefineCec(std::string name, std::string summary, Formula formula) {
  return {.name = std::move(name),
          .summary = std::move(summary),
          .make = std::bind_front(MakeCec, formula),
          .objectives = kCecObjectives,
          .needs_constants = true};
}

}  // namespace

std::vector<Family> DtlzFamilies() {
  return {
      Define("dtlz1", "flat front, many local fronts", {Dtlz1, HalfPlaneFront, 5}),
      Define("dtlz2", "spherical front", {Dtlz2}),
      Define("dtlz3", "spherical front, many local fronts", {Dtlz3}),
      Define("dtlz4", "spherical front, unevenly reached", {Dtlz4}),
      Define("dtlz5", "front that collapses to a curve", {Dtlz5, CurveFront}),
      Define("dtlz6", "the same curve, hard to approach", {Dtlz6, CurveFront, 10, true}),
      Define("dtlz7", "front in many patches", {Dtlz7, PatchesFront, 20, true}),
      Scalable("c2-dtlz2", "spherical front of which only patches are feasible", MakeC2),
      Scalable("rotated-dtlz2", "dtlz2 with its variables mixed by a seeded rotation", MakeRotated,
               {"variables", "seed"}),
      DefineCec("uf11", "dtlz2, rotated and stretched", Dtlz2),
      DefineCec("uf12", "dtlz3, rotated and stretched", Dtlz3),
  };
}

}  // namespace paretod::problems
