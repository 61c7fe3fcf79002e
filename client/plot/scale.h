#pragma once

#include <span>
#include <string>
#include <vector>

namespace paretod::plot {

struct Tick {
  double share = 0;
  std::string label;
};

// Lays values along an axis, from share 0 to share 1.
class Scale {
 public:
  // Spans the values, of which there must be some, and `margin` times their range at each end. It
  // is linear, whatever is asked, if a value is not positive.
  Scale(std::span<const double> values, bool logarithmic, double margin);
  // For the values 0, 1, 2…, each with its name.
  explicit Scale(std::vector<std::string> names);

  double Share(double value) const;
  // At round values.
  std::vector<Tick> Ticks() const;

 private:
  bool logarithmic_ = false;
  bool whole_ = false;  // all values are whole numbers, and so the ticks are too
  double low_ = 0;      // after taking any logarithm
  double high_ = 1;
  std::vector<std::string> names_;
};

// A colour for each share, from a scale that keeps its order in grey and for the colour-blind.
std::string Colour(double share);

}  // namespace paretod::plot
