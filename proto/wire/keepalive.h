#pragma once

// How both ends notice a connection that has gone silent.

namespace paretod::keepalive {

inline constexpr int kPingAfterMs = 10'000;
inline constexpr int kGiveUpAfterMs = 10'000;
// A server drops a client that pings more often than this, so it must stay below kPingAfterMs.
inline constexpr int kFastestPingMs = 5'000;

}  // namespace paretod::keepalive
