#pragma once

#include <algorithm>
#include <cstdint>

#include "server/store/rows.h"

namespace paretod {

// The tables that every call writes are keyed by one integer, which SQLite finds and appends far
// faster than a pair. The schema's views repeat this constant.
inline constexpr int64_t kSlotsOfASession = 10'000'000'000;

// No number, however wild, reaches into another session's slots.
inline int64_t SlotOf(SessionKey key, int64_t number) {
  return key * kSlotsOfASession + std::clamp<int64_t>(number, 0, kSlotsOfASession - 1);
}

inline int64_t LastSlot(SessionKey key) { return SlotOf(key, kSlotsOfASession); }

}  // namespace paretod
