#include "proto/wire/times.h"

#include <algorithm>
#include <cstdint>

#include <google/protobuf/duration.pb.h>
#include <google/protobuf/timestamp.pb.h>

#include "core/base/text.h"

namespace paretod::wire {
namespace {

// The ranges that duration.proto and timestamp.proto state.
constexpr int64_t kMostSeconds = 315'576'000'000;
constexpr int32_t kMostNanos = 999'999'999;
constexpr absl::Time kEarliest = absl::FromUnixSeconds(-62'135'596'800);
constexpr absl::Time kLatest = absl::FromUnixSeconds(253'402'300'799);

}  // namespace

google::protobuf::Duration ToWire(absl::Duration duration) {
  duration = std::clamp(duration, absl::Seconds(-kMostSeconds), absl::Seconds(kMostSeconds));
  google::protobuf::Duration message;
  message.set_seconds(absl::IDivDuration(duration, absl::Seconds(1), &duration));
  message.set_nanos(static_cast<int32_t>(absl::ToInt64Nanoseconds(duration)));
  return message;
}

google::protobuf::Timestamp ToWire(absl::Time time) {
  time = std::clamp(time, kEarliest, kLatest);
  google::protobuf::Timestamp message;
  message.set_seconds(absl::ToUnixSeconds(time));
  const absl::Duration rest = time - absl::FromUnixSeconds(message.seconds());
  message.set_nanos(static_cast<int32_t>(absl::ToInt64Nanoseconds(rest)));
  return message;
}

absl::Duration FromWire(const google::protobuf::Duration& message) {
  return absl::Seconds(message.seconds()) + absl::Nanoseconds(message.nanos());
}

absl::Time FromWire(const google::protobuf::Timestamp& message) {
  return absl::FromUnixSeconds(message.seconds()) + absl::Nanoseconds(message.nanos());
}

absl::StatusOr<absl::Duration> CheckedDuration(const google::protobuf::Duration& message,
                                               std::string_view field) {
  if (message.seconds() < 0 || message.nanos() < 0) {
    return WithContext(absl::InvalidArgumentError("a duration cannot be negative"), field);
  }
  if (message.seconds() > kMostSeconds || message.nanos() > kMostNanos) {
    return WithContext(
        absl::InvalidArgumentError("a duration has at most 10,000 years and 999,999,999 nanos"),
        field);
  }
  return FromWire(message);
}

}  // namespace paretod::wire
