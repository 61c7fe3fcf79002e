#pragma once

#include <absl/status/status.h>

namespace grpc {
class Status;
}  // namespace grpc

namespace paretod::wire {

// A long message is cut, because it travels in a header and clients drop large ones whole.
grpc::Status ToWire(const absl::Status& status);
absl::Status FromWire(const grpc::Status& status);

}  // namespace paretod::wire
