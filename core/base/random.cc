#include "core/base/random.h"

#include <cmath>

namespace paretod {

Random::Random(uint64_t seed) {
  for (uint64_t& word : state_) word = Mix(seed += 0x9e3779b97f4a7c15);
}

// Marsaglia's polar method.
double Random::Normal() {
  while (true) {
    const double x = Uniform(-1, 1);
    const double y = Uniform(-1, 1);
    const double square = x * x + y * y;
    if (square > 0 && square < 1) return x * std::sqrt(-2 * std::log(square) / square);
  }
}

}  // namespace paretod
