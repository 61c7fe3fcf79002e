// Exact volumes by sweeping along the last dimension. Three dimensions follow Beume, Fonseca,
// López-Ibáñez, Paquete and Vahrenhold (2009), four follow Guerreiro and Fonseca (2018) but on
// arrays instead of linked lists, and more are reduced to four as in WFG (While, Bradstreet and
// Barone 2012).

#include <algorithm>
#include <array>
#include <cstring>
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

// Which of two boxes holds the other. Equal ones both do.
struct Nesting {
  bool first_holds = true;
  bool second_holds = true;
};

Nesting Compare(const double* first, const double* second, size_t dimensions) {
  Nesting nesting;
  for (size_t i = 0; i < dimensions; ++i) {
    nesting.first_holds &= first[i] >= second[i];
    nesting.second_holds &= second[i] >= first[i];
  }
  return nesting;
}

// Boxes of which none is inside another.
class OuterBoxes {
 public:
  explicit OuterBoxes(size_t dimensions) : dimensions_(dimensions) {}

  // Returns how many boxes it was compared with.
  size_t Offer(const double* box) {
    size_t compared = 0;
    for (size_t at = 0; at < sides_.size();) {
      double* member = &sides_[at];
      const Nesting nesting = Compare(member, box, dimensions_);
      ++compared;
      if (nesting.first_holds) {
        // What holds one box tends to hold the next, so it moves towards the front.
        if (at > 0) std::swap_ranges(member, member + dimensions_, member - dimensions_);
        return compared;
      }
      if (nesting.second_holds) {
        std::memmove(member, &sides_[sides_.size() - dimensions_], dimensions_ * sizeof *member);
        sides_.resize(sides_.size() - dimensions_);
      } else {
        at += dimensions_;
      }
    }
    sides_.insert(sides_.end(), box, box + dimensions_);
    return compared;
  }

  std::span<const double> sides() const { return sides_; }
  void Clear() { sides_.clear(); }

 private:
  size_t dimensions_;
  std::vector<double> sides_;
};

// Measures unions of four or more dimensions, reusing its memory across the recursion.
class Slicer {
 public:
  Slicer(size_t dimensions, int64_t& effort) : effort_(effort), overlap_(dimensions) {
    for (size_t i = 0; i < dimensions; ++i) levels_.push_back({OuterBoxes(i), OuterBoxes(i)});
  }

  // Meaningless once the effort is negative.
  double Measure(std::span<const double> sides, size_t dimensions) {
    const size_t count = sides.size() / dimensions;
    if (count == 0) return 0;
    if (count == 1) return BoxVolume(sides);
    if (count == 2) return MeasurePair(sides.first(dimensions), sides.last(dimensions));
    effort_ -= kEffortPerBox * static_cast<int64_t>(count);
    if (effort_ < 0) return 0;
    return dimensions == 4 ? Sweep4(sides) : Slice(sides, dimensions);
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

  double Slice(std::span<const double> sides, size_t dimensions) {
    const size_t last = dimensions - 1;
    Level& level = levels_[last];
    level.order.clear();
    for (size_t at = 0; at < sides.size(); at += dimensions) level.order.push_back(&sides[at]);
    std::sort(level.order.begin(), level.order.end(),
              [last](const double* a, const double* b) { return a[last] > b[last]; });

    level.section.Clear();
    double volume = 0;
    for (const double* box : level.order) {
      if (effort_ < 0) break;
      if (!FindOverlaps({box, last}, level)) continue;
      volume += (BoxVolume({box, last}) - Measure(level.overlaps.sides(), last)) * box[last];
      Spend(level.section.Offer(box), last);
    }
    return volume;
  }

  // Intersects the box with each one of the section. False if it lies inside one.
  bool FindOverlaps(std::span<const double> box, Level& level) {
    const std::span<const double> section = level.section.sides();
    level.overlaps.Clear();
    for (size_t at = 0; at < section.size(); at += box.size()) {
      bool inside = true;
      for (size_t i = 0; i < box.size(); ++i) {
        overlap_[i] = std::min(box[i], section[at + i]);
        inside &= section[at + i] >= box[i];
      }
      if (inside) return false;
      Spend(2 + level.overlaps.Offer(overlap_.data()), box.size());
    }
    return true;
  }

  void Spend(size_t comparisons, size_t dimensions) {
    effort_ -= static_cast<int64_t>(comparisons * (dimensions + 4));
  }

  int64_t& effort_;
  std::vector<Level> levels_;
  std::vector<double> overlap_;
  std::vector<Sides<4>> sorted_;
  Solid solid_;
};

}  // namespace

std::optional<double> UnionVolume(const Boxes& boxes, int64_t& effort) {
  if (boxes.size() == 0) return 0;
  if (boxes.dimensions() == 1) return *std::ranges::max_element(boxes.sides());
  if (boxes.dimensions() == 2) return Sweep2(boxes.sides());
  if (boxes.dimensions() == 3) return Sweep3(boxes.sides());
  const double volume =
      Slicer(boxes.dimensions(), effort).Measure(boxes.sides(), boxes.dimensions());
  return effort < 0 ? std::nullopt : std::optional(volume);
}

}  // namespace paretod
