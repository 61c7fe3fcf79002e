#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace paretod {

// 64-bit hashes that, unlike Abseil's, are the same in every process and every release. They
// detect accidents, not attacks.
uint64_t Digest(std::string_view bytes);
// Equal numbers have equal digests: 0 and -0 are not told apart.
uint64_t Digest(std::span<const double> numbers);

}  // namespace paretod
