#include "proto/wire/status.h"

#include <string>

#include <grpcpp/support/status.h>

#include "core/base/text.h"

namespace paretod::wire {
namespace {

// Percent-encoding may treble it, and clients take 8 KiB of headers by default.
constexpr size_t kMessageBytes = 2'000;

}  // namespace

// Both libraries number their codes alike.

grpc::Status ToWire(const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  std::string message(status.message().substr(0, kMessageBytes));
  if (status.message().size() > kMessageBytes) message += "...";
  return {static_cast<grpc::StatusCode>(status.code()), ValidUtf8(message)};
}

absl::Status FromWire(const grpc::Status& status) {
  if (status.ok()) return absl::OkStatus();
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace paretod::wire
