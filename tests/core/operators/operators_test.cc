#include <algorithm>
#include <set>
#include <vector>

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "core/operators/crossover.h"
#include "core/operators/multiparent.h"
#include "core/operators/mutation.h"
#include "core/space/sampling.h"

namespace paretod {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

TEST(Operators, MatchWorkedValues) {
  EXPECT_NEAR(SbxValue(0.01, 0.6, false, 0.25, 15), 0.028570, 1e-6);
  EXPECT_NEAR(SbxValue(0.01, 0.6, true, 0.25, 15), 0.587493, 1e-6);
  EXPECT_NEAR(SbxValue(0.01, 0.6, false, 0.9, 15), 0.004087, 1e-6);
  EXPECT_NEAR(SbxValue(0.01, 0.6, true, 0.9, 15), 0.631218, 1e-6);
  EXPECT_NEAR(PolynomialStep(0.3, 0.25, 20), 0.267558, 1e-6);
  EXPECT_NEAR(PolynomialStep(0.3, 0.9, 20), 0.373777, 1e-6);

  const std::vector<Point> parents = {{0, 0, 0}, {4, 0, 0}, {2, 3, 0}};
  const auto one = [] { return 1.0; };
  EXPECT_THAT(ParentCentricPoint(parents, one), Pointwise(DoubleNear(1e-6), {1.9, 3.2, 0.0}));
  EXPECT_THAT(UnimodalNormalPoint(parents, one),
              Pointwise(DoubleNear(1e-6), {1.5, -0.5, 0.404145}));
}

// Random axes of every kind, and four parents, some of them alike or on a bound.
struct Family {
  Family() : random(*rc::gen::arbitrary<uint64_t>()), axes(1 + random.Below(8)) {
    for (Axis& axis : axes) {
      axis.kind = static_cast<Axis::Kind>(random.Below(3));
      if (axis.discrete()) axis.levels = static_cast<int64_t>(2 + random.Below(20));
    }
    for (int i = 0; i < 4; ++i) {
      Point point = i > 0 && random.Chance(0.3) ? points.back() : UniformPoint(axes, random);
      if (random.Chance(0.3)) point[0] = axes[0].Snap(random.Coin() ? 0 : 1);
      points.push_back(point);
    }
  }

  bool OnGrids(const Point& point) const {
    Point snapped = point;
    Snap(axes, snapped);
    return snapped == point;
  }

  std::vector<Point> Children() {
    const std::vector<const Point*> parents = {&points[0], &points[1], &points[2], &points[3]};
    return {SimulatedBinaryCrossover(axes, points[0], points[1], random),
            DifferentialEvolution(axes, points[0], points[1], points[2], points[3], random),
            ParentCentricCrossover(axes, parents, random),
            UnimodalNormalCrossover(axes, parents, random),
            SimplexCrossover(axes, parents, random)};
  }

  Random random;
  std::vector<Axis> axes;
  std::vector<Point> points;
};

TEST(Crossovers, KeepGridsAndNeverInterpolateAChoice) {
  EXPECT_TRUE(rc::check([] {
    Family family;
    for (const Point& child : family.Children()) {
      RC_ASSERT(family.OnGrids(child));
      for (size_t a = 0; a < child.size(); ++a) {
        const auto gave = [&](const Point& parent) { return parent[a] == child[a]; };
        RC_ASSERT(family.axes[a].kind != Axis::Kind::kUnordered ||
                  std::ranges::any_of(family.points, gave));
      }
    }
  }));
}

TEST(Crossovers, ReturnTheParentIfAllAreAlike) {
  EXPECT_TRUE(rc::check([] {
    Family family;
    family.points.assign(4, Point(family.points.front()));
    for (const Point& child : family.Children()) {
      RC_ASSERT(testing::Value(child, Pointwise(DoubleNear(1e-12), family.points.front())));
    }
  }));
}

TEST(Mutations, KeepGridsAndMoveWhatTheyChoose) {
  EXPECT_TRUE(rc::check([] {
    Family family;
    const Point& parent = family.points.front();
    Point uniform = parent;
    MutateUniformly(family.axes, uniform, family.random);
    RC_ASSERT(family.OnGrids(uniform) && uniform != parent);

    Point polynomial = parent;
    MutatePolynomially(family.axes, polynomial, family.random, {.rate = 1});
    RC_ASSERT(family.OnGrids(polynomial));
    for (size_t a = 0; a < parent.size(); ++a) {
      RC_ASSERT(!family.axes[a].discrete() || polynomial[a] != parent[a]);
    }
  }));
}

TEST(SpaceFilling, PutsOnePointInEachSliceOfEveryAxis) {
  SpaceFilling sequence(std::vector(20, Axis::Continuous()), 7);
  std::set<std::pair<size_t, int>> slices;
  for (int i = 0; i < 64; ++i) {
    const Point point = sequence.Next();
    for (size_t a = 0; a < point.size(); ++a) slices.emplace(a, static_cast<int>(64 * point[a]));
  }
  EXPECT_EQ(slices.size(), 20 * 64);
}

}  // namespace
}  // namespace paretod
