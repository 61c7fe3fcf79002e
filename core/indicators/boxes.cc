#include "core/indicators/boxes.h"

namespace paretod {

void Boxes::Add(std::span<const double> point, std::span<const double> reference) {
  for (size_t i = 0; i < dimensions_; ++i) {
    if (point[i] >= reference[i]) return;
  }
  for (size_t i = 0; i < dimensions_; ++i) sides_.push_back(reference[i] - point[i]);
}

double BoxVolume(std::span<const double> sides) {
  double volume = 1;
  for (const double side : sides) volume *= side;
  return volume;
}

}  // namespace paretod
