#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace paretod {

// A design as engines see it: one coordinate in [0, 1] for each axis.
using Point = std::vector<double>;

// One direction in which a design can vary, without its name or units. A discrete axis cuts [0, 1]
// into one cell for each level, and a level's coordinate is the middle of its cell.
struct Axis {
  enum class Kind {
    kContinuous,
    kOrdered,    // neighbouring levels are alike
    kUnordered,  // levels are only equal or different, and must never be interpolated
  };

  static Axis Continuous() { return {}; }
  static Axis Ordered(int64_t levels) { return {Kind::kOrdered, levels}; }
  static Axis Unordered(int64_t levels) { return {Kind::kUnordered, levels}; }

  bool discrete() const { return kind != Kind::kContinuous; }

  // For a discrete axis. Coordinates outside [0, 1] give the end levels.
  int64_t Level(double coordinate) const;
  double Coordinate(int64_t level) const;

  // The nearest coordinate that a design can have.
  double Snap(double coordinate) const;

  Kind kind = Kind::kContinuous;
  int64_t levels = 0;  // at least 2 on a discrete axis
  // When positive, cells shrink as on a logarithmic scale on which level k lies at log_origin + k.
  double log_origin = 0;
};

void Snap(std::span<const Axis> axes, Point& point);

}  // namespace paretod
