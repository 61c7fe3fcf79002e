#include "core/base/digest.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/random.h"

namespace paretod {
namespace {

uint64_t Absorb(uint64_t digest, uint64_t word) { return Mix(digest + 0x9e3779b97f4a7c15) ^ word; }

}  // namespace

uint64_t Digest(std::string_view bytes) {
  uint64_t digest = bytes.size();
  while (!bytes.empty()) {
    uint64_t word = 0;
    const size_t size = std::min(sizeof word, bytes.size());
    std::memcpy(&word, bytes.data(), size);
    bytes.remove_prefix(size);
    digest = Absorb(digest, word);
  }
  return Mix(digest);
}

uint64_t Digest(std::span<const double> numbers) {
  uint64_t digest = numbers.size();
  for (const double number : numbers) {
    digest = Absorb(digest, number == 0 ? 0 : std::bit_cast<uint64_t>(number));
  }
  return Mix(digest);
}

}  // namespace paretod
