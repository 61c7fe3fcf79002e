#pragma once

#include <algorithm>
#include <iterator>

namespace paretod {

// The far corner of a rectangle that has its near corner at the origin.
struct Step {
  double x;
  double y;

  bool operator<(const Step& other) const { return x < other.x; }
};

// A union of such rectangles. `Steps` is a vector, which is best for a few, or an ordered set.
template <typename Steps>
class Staircase {
 public:
  // Returns the area that the rectangle adds.
  double Add(Step step) {
    auto last = FirstAsWide(step);
    double floor = last == steps_.end() ? 0 : last->y;
    if (floor >= step.y) return 0;

    double gain = 0;
    double right = step.x;
    auto first = last;
    for (; first != steps_.begin() && std::prev(first)->y <= step.y; --first) {
      const Step& hidden = *std::prev(first);
      gain += (right - hidden.x) * (step.y - floor);
      right = hidden.x;
      floor = hidden.y;
    }
    const double left = first == steps_.begin() ? 0 : std::prev(first)->x;
    if (last != steps_.end() && last->x == step.x) ++last;
    steps_.insert(steps_.erase(first, last), step);
    return gain + (right - left) * (step.y - floor);
  }

  void Clear() { steps_.clear(); }

 private:
  auto FirstAsWide(Step step) {
    if constexpr (requires { steps_.lower_bound(step); }) {
      return steps_.lower_bound(step);
    } else {
      return std::lower_bound(steps_.begin(), steps_.end(), step);
    }
  }

  Steps steps_;  // x rises and y falls
};

}  // namespace paretod
