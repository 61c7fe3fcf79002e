#pragma once

#include <string_view>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

namespace google::protobuf {
class Duration;
class Timestamp;
}  // namespace google::protobuf

namespace paretod::wire {

// What the messages cannot hold, such as infinity, becomes their nearest value.
google::protobuf::Duration ToWire(absl::Duration duration);
google::protobuf::Timestamp ToWire(absl::Time time);

absl::Duration FromWire(const google::protobuf::Duration& message);
absl::Time FromWire(const google::protobuf::Timestamp& message);

// For what a caller sent: refuses a duration that is negative or malformed, naming `field`.
absl::StatusOr<absl::Duration> CheckedDuration(const google::protobuf::Duration& message,
                                               std::string_view field);

}  // namespace paretod::wire
