#pragma once

// The arguments and answers of calls, and their messages. The session's name is not among the
// arguments: the caller sets or reads it. FromWire takes any message, and its errors name the
// field.

#include <span>

#include <absl/status/statusor.h>

#include "core/study/calls.h"

namespace paretod::v1 {
class AskRequest;
class AskResponse;
class ImportRequest;
class ImportResponse;
class ImportRow;
class ReleaseRequest;
class Result;
class TellRequest;
class TellResponse;
class UpdateSessionRequest;
}  // namespace paretod::v1

namespace paretod::wire {

// Asks to omit names, since a Candidate has no place for them.
v1::AskRequest ToWire(const AskRequest& request);
absl::StatusOr<AskRequest> FromWire(const v1::AskRequest& message);

v1::AskResponse ToWire(const AskReply& reply);
AskReply FromWire(const v1::AskResponse& message);
// Gives each candidate its design by name.
void AddNames(std::span<const Variable> variables, v1::AskResponse& message);

// One odd result must not cost its batch, so this cannot fail: an unusable duration is dropped,
// and a result without an outcome has no outputs, which the session finds invalid.
v1::Result ToWire(const Result& result);
Result FromWire(const v1::Result& message);

v1::TellRequest ToWire(const TellRequest& request);
absl::StatusOr<TellRequest> FromWire(const v1::TellRequest& message);

v1::TellResponse ToWire(const TellReply& reply);
TellReply FromWire(const v1::TellResponse& message);

v1::ReleaseRequest ToWire(const ReleaseRequest& request);
absl::StatusOr<ReleaseRequest> FromWire(const v1::ReleaseRequest& message);

v1::ImportRow ToWire(const ImportRow& row);
ImportRow FromWire(const v1::ImportRow& message);

v1::ImportRequest ToWire(const ImportRequest& request);
absl::StatusOr<ImportRequest> FromWire(const v1::ImportRequest& message);

v1::ImportResponse ToWire(const ImportReply& reply);
ImportReply FromWire(const v1::ImportResponse& message);

v1::UpdateSessionRequest ToWire(const SessionUpdate& update);
absl::StatusOr<SessionUpdate> FromWire(const v1::UpdateSessionRequest& message);

// Refuses a list that is longer than limits::kBatch.
absl::Status CheckBatchSize(const char* field, int size);

}  // namespace paretod::wire
