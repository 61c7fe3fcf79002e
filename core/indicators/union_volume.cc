// Exact volumes by sweeping along the last dimension. Three dimensions follow Beume, Fonseca,
// López-Ibáñez, Paquete and Vahrenhold (2009), four follow Guerreiro and Fonseca (2018) but on
// arrays instead of linked lists, and more are reduced to four as in WFG (While, Bradstreet and
// Barone 2012), after cutting off the slabs that single boxes hide.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#include <absl/container/btree_set.h>

#include "core/indicators/boxes.h"
#include "core/indicators/staircase.h"

namespace paretod {
namespace {

template <size_t N>
using Sides = std::array<double, N>;

// The boxes in the order in which a sweep meets them, the longest in the last dimension first.
template <size_t N>
void SortForSweep(std::span<const double> sides, std::vector<Sides<N>>& boxes) {
  boxes.resize(sides.size() / N);
  std::memcpy(boxes.data(), sides.data(), sides.size_bytes());
  std::sort(boxes.begin(), boxes.end(),
            [](const Sides<N>& a, const Sides<N>& b) { return a.back() > b.back(); });
}

double Sweep2(std::span<const double> sides) {
  std::vector<Sides<2>> boxes;
  SortForSweep(sides, boxes);
  double area = 0;
  double width = 0;
  for (const auto& [x, y] : boxes) {
    if (x <= width) continue;
    area += (x - width) * y;
    width = x;
  }
  return area;
}

double Sweep3(std::span<const double> sides) {
  std::vector<Sides<3>> boxes;
  SortForSweep(sides, boxes);
  Staircase<absl::btree_set<Step>> section;
  double volume = 0;
  for (const auto& [x, y, z] : boxes) volume += section.Add({x, y}) * z;
  return volume;
}

// A union of three-dimensional boxes that grows one box at a time.
class Solid {
 public:
  struct Box {
    double x, y, z;
  };

  // Returns the volume that the box adds.
  double Add(const Box& box) {
    const auto taller = [&](const Box& other) { return other.z > box.z; };
    const size_t place =
        std::partition_point(boxes_.begin(), boxes_.end(), taller) - boxes_.begin();
    if (!ExposeTop(box, place)) return 0;

    // Going down, each lower box hides more of the section.
    double volume = 0;
    double level = box.z;
    for (size_t i = NextInWindow(place); i < boxes_.size(); i = NextInWindow(i)) {
      const Box other = boxes_[i];
      volume += exposed_ * (level - other.z);
      level = other.z;
      if (other.x >= box.x && other.y >= box.y) {
        if (other.z == box.z) return 0;
        exposed_ = 0;
        break;
      }
      Hide(box, other);
      Narrow(box, other);
      if (other.x <= box.x && other.y <= box.y) {
        boxes_.erase(boxes_.begin() + i);
      } else {
        ++i;
      }
    }
    boxes_.insert(boxes_.begin() + place, box);
    return volume + exposed_ * level;
  }

  size_t size() const { return boxes_.size(); }
  void Clear() { boxes_.clear(); }

 private:
  // Finds the part of the box's top that none of the first `taller` boxes hides, if there is any.
  bool ExposeTop(const Box& box, size_t taller) {
    window_ = {0, 0};
    corners_.clear();
    for (size_t i = taller; i-- > 0;) {
      const Box& other = boxes_[i];
      if (!InWindow(other)) continue;
      if (other.x >= box.x && other.y >= box.y) return false;
      if (!Narrow(box, other)) corners_.push_back(other);
    }
    origin_ = window_;
    exposed_ = (box.x - origin_.x) * (box.y - origin_.y);
    hidden_.Clear();
    for (const Box& other : corners_) {
      if (InWindow(other)) Hide(box, other);
    }
    return true;
  }

  // One comparison that is nearly always false, where two would each be unpredictable.
  bool InWindow(const Box& other) const {
    return std::min(other.x - window_.x, other.y - window_.y) > 0;
  }

  size_t NextInWindow(size_t from) const {
    const auto inside = [this](const Box& other) { return InWindow(other); };
    return std::find_if(boxes_.begin() + from, boxes_.end(), inside) - boxes_.begin();
  }

  // Shrinks the window if `other` hides a whole strip of it.
  bool Narrow(const Box& box, const Box& other) {
    if (other.y >= box.y) window_.x = other.x;
    if (other.x >= box.x) window_.y = other.y;
    return other.x >= box.x || other.y >= box.y;
  }

  void Hide(const Box& box, const Box& other) {
    exposed_ -=
        hidden_.Add({std::min(other.x, box.x) - origin_.x, std::min(other.y, box.y) - origin_.y});
  }

  std::vector<Box> boxes_;  // none inside another, the tallest first

  // The section through the box that is being added. Only boxes that reach beyond `window_` can
  // hide more of it; `hidden_` is measured from `origin_`.
  Step window_{};
  Step origin_{};
  double exposed_ = 0;
  Staircase<std::vector<Step>> hidden_;
  std::vector<Box> corners_;
};

// A count of dimensions is a size_t, or else this, for which the compiler unrolls the loops.
template <size_t N>
using Fixed = std::integral_constant<size_t, N>;

// The least by which a side of `outer` exceeds that of `inner`. Comparing side by side would take
// branches that cannot be predicted.
template <typename Count>
double Clearance(const double* outer, const double* inner, Count dimensions) {
  double least = outer[0] - inner[0];
#pragma GCC unroll 4
  for (size_t i = 1, end = dimensions; i < end; ++i) least = std::min(least, outer[i] - inner[i]);
  return least;
}

// Boxes of which none is inside another.
class OuterBoxes {
 public:
  // Adds the box unless a member holds it. Returns how many comparisons that took.
  template <typename Count>
  size_t Offer(const double* box, Count dimensions) {
    for (size_t at = 0; at < sides_.size(); at += dimensions) {
      double* member = &sides_[at];
      if (Clearance(member, box, dimensions) < 0) continue;
      // What holds one box tends to hold the next, so it moves towards the front.
      if (at > 0) std::swap_ranges(member, member + dimensions, member - dimensions);
      return at / dimensions + 1;
    }
    return 2 * Add(box, dimensions);
  }

  // The same for a box that no member holds.
  template <typename Count>
  size_t Add(const double* box, Count dimensions) {
    const size_t members = sides_.size() / dimensions;
    for (size_t at = sides_.size(); at > 0; at -= dimensions) {
      double* member = &sides_[at - dimensions];
      if (Clearance(box, member, dimensions) < 0) continue;
      std::memmove(member, &sides_[sides_.size() - dimensions], dimensions * sizeof *member);
      sides_.resize(sides_.size() - dimensions);
    }
    sides_.insert(sides_.end(), box, box + dimensions);
    return members;
  }

  std::span<const double> sides() const { return sides_; }
  void Clear() { sides_.clear(); }

 private:
  std::vector<double> sides_;
};

// Measures unions of four or more dimensions, reusing its memory across the recursion.
class Slicer {
 public:
  Slicer(size_t dimensions, int64_t& effort)
      : effort_(effort), levels_(dimensions), window_(dimensions), overlap_(dimensions) {}

  // Meaningless once the effort is negative.
  double Measure(std::span<const double> sides, size_t dimensions) {
    const size_t count = sides.size() / dimensions;
    if (count == 0) return 0;
    if (count == 1) return BoxVolume(sides);
    if (count == 2) return MeasurePair(sides.first(dimensions), sides.last(dimensions));
    effort_ -= kEffortPerBox * static_cast<int64_t>(count);
    if (effort_ < 0) return 0;
    if (dimensions == 4) return Sweep4(sides);
    return dimensions == 5 ? Slice(sides, Fixed<4>()) : Slice(sides, dimensions - 1);
  }

 private:
  static constexpr int64_t kEffortPerBox = 100;

  // The memory for sections with so many dimensions.
  struct Level {
    OuterBoxes section;
    OuterBoxes overlaps;
    std::vector<const double*> order;
  };

  static double MeasurePair(std::span<const double> a, std::span<const double> b) {
    double overlap = 1;
    for (size_t i = 0; i < a.size(); ++i) overlap *= std::min(a[i], b[i]);
    return BoxVolume(a) - overlap + BoxVolume(b);
  }

  double Sweep4(std::span<const double> sides) {
    SortForSweep(sides, sorted_);
    solid_.Clear();
    double volume = 0;
    for (const auto& [x, y, z, w] : sorted_) {
      effort_ -= static_cast<int64_t>(solid_.size());
      if (effort_ < 0) break;
      volume += solid_.Add({x, y, z}) * w;
    }
    return volume;
  }

  // Sweeps along the dimension `last`, whose index is also the count of a section's dimensions.
  template <typename Count>
  double Slice(std::span<const double> sides, Count last) {
    Level& level = levels_[last];
    level.order.clear();
    for (size_t at = 0; at < sides.size(); at += last + 1) level.order.push_back(&sides[at]);
    std::sort(level.order.begin(), level.order.end(),
              [last](const double* a, const double* b) { return a[last] > b[last]; });

    level.section.Clear();
    double volume = 0;
    for (const double* box : level.order) {
      if (effort_ < 0) break;
      if (!FindWindow(box, level.section.sides(), last)) continue;
      const double window_volume = FindOverlaps(box, level, last);
      volume += (window_volume - Measure(level.overlaps.sides(), last)) * box[last];
      Spend(level.section.Add(box, last), last);
    }
    return volume;
  }

  // A box of the section that is shorter in only one dimension hides a whole slab of the new one.
  // What lies beyond all such slabs is a window into which few others reach. False if there is
  // none.
  template <typename Count>
  bool FindWindow(const double* box, std::span<const double> section, Count dimensions) {
    std::ranges::fill(window_, 0);
    Spend(section.size() / dimensions, dimensions);
    for (size_t at = 0; at < section.size(); at += dimensions) {
      size_t shorter = 0;
      size_t dimension = 0;
#pragma GCC unroll 4
      for (size_t i = 0, end = dimensions; i < end; ++i) {
        const auto is_shorter = static_cast<size_t>(section[at + i] < box[i]);
        shorter += is_shorter;
        dimension += is_shorter * i;
      }
      if (shorter > 1) continue;
      if (shorter == 0) return false;
      window_[dimension] = std::max(window_[dimension], section[at + dimension]);
    }
    return true;
  }

  // Intersects the window with each box of the section, and returns its whole volume.
  template <typename Count>
  double FindOverlaps(const double* box, Level& level, Count dimensions) {
    const std::span<const double> section = level.section.sides();
    level.overlaps.Clear();
    // The latest tend to be the widest, and to hold the overlaps of the others.
    for (size_t at = section.size(); at > 0;) {
      at -= dimensions;
      if (Clearance(&section[at], window_.data(), dimensions) <= 0) continue;
      for (size_t i = 0; i < dimensions; ++i) {
        overlap_[i] = std::min(box[i], section[at + i]) - window_[i];
      }
      Spend(2 + level.overlaps.Offer(overlap_.data(), dimensions), dimensions);
    }
    double volume = 1;
    for (size_t i = 0; i < dimensions; ++i) volume *= box[i] - window_[i];
    return volume;
  }

  void Spend(size_t comparisons, size_t dimensions) {
    effort_ -= static_cast<int64_t>(comparisons * (dimensions + 4));
  }

  int64_t& effort_;
  std::vector<Level> levels_;
  std::vector<double> window_;  // its near corner
  std::vector<double> overlap_;
  std::vector<Sides<4>> sorted_;
  Solid solid_;
};

std::optional<double> MeasureUnion(const Boxes& boxes, int64_t& effort) {
  if (boxes.size() == 0) return 0;
  if (boxes.dimensions() == 1) return *std::ranges::max_element(boxes.sides());
  if (boxes.dimensions() == 2) return Sweep2(boxes.sides());
  if (boxes.dimensions() == 3) return Sweep3(boxes.sides());
  const double volume =
      Slicer(boxes.dimensions(), effort).Measure(boxes.sides(), boxes.dimensions());
  return effort < 0 ? std::nullopt : std::optional(volume);
}

}  // namespace

std::optional<double> UnionVolume(const Boxes& boxes, int64_t& effort) {
  const std::optional<double> volume = MeasureUnion(boxes, effort);
  // The sweeps subtract, so one that overflows may end in NaN.
  return volume && !std::isfinite(*volume) ? std::numeric_limits<double>::infinity() : volume;
}

}  // namespace paretod
