#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <utility>

#include "core/base/state_stream.h"

namespace paretod {

// Scrambles 64 bits, one to one (the finaliser of SplitMix64). For seeds and fingerprints.
constexpr uint64_t Mix(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// A seeded generator that draws the same numbers with any standard library, which the
// distributions in <random> do not. It is xoshiro256++ (Blackman and Vigna 2021).
class Random {
 public:
  Random() : Random(0) {}
  explicit Random(uint64_t seed);

  uint64_t Bits() {
    const uint64_t bits = std::rotl(state_[0] + state_[3], 23) + state_[0];
    const uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return bits;
  }

  // Uniform on [0, 1).
  double Uniform() { return static_cast<double>(Bits() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }

  // Uniform on 0 to count - 1, with a bias of at most count / 2^64. `count` must be positive.
  size_t Below(size_t count) {
    return static_cast<size_t>((static_cast<__uint128_t>(Bits()) * count) >> 64);
  }

  bool Chance(double probability) { return Uniform() < probability; }
  bool Coin() { return (Bits() >> 63) != 0; }

  // Standard normal.
  double Normal();

  template <typename Range>
  auto& Pick(Range& range) {
    return range[Below(std::size(range))];
  }

  template <typename Range>
  void Shuffle(Range& range) {
    for (size_t size = std::size(range); size > 1; --size) {
      std::swap(range[size - 1], range[Below(size)]);
    }
  }

  void Persist(StateStream& stream) { stream(state_); }

 private:
  std::array<uint64_t, 4> state_{};
};

}  // namespace paretod
