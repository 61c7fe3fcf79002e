#pragma once

// Sessions, candidates and evaluations, and their messages. Text that goes to the wire is made
// valid UTF-8. An enum value from a later release is read as the most neutral known one.

#include <absl/status/statusor.h>

#include "core/study/calls.h"

namespace paretod::v1 {
class Candidate;
class DiagnosticSample;
class Evaluation;
class Evaluator;
class Failure;
class Outputs;
class Session;
}  // namespace paretod::v1

namespace paretod::wire {

v1::Session ToWire(const SessionInfo& session);
absl::StatusOr<SessionInfo> FromWire(const v1::Session& message);

// Without the design by name.
v1::Candidate ToWire(const Candidate& candidate);
Candidate FromWire(const v1::Candidate& message);

v1::Evaluation ToWire(const Evaluation& evaluation);
Evaluation FromWire(const v1::Evaluation& message);

v1::DiagnosticSample ToWire(const DiagnosticSample& sample);
DiagnosticSample FromWire(const v1::DiagnosticSample& message);

v1::Evaluator ToWire(const Evaluator& evaluator);
Evaluator FromWire(const v1::Evaluator& message);

v1::Failure ToWire(const Failure& failure);
Failure FromWire(const v1::Failure& message);

v1::Outputs ToWire(const Outputs& outputs);
Outputs FromWire(const v1::Outputs& message);

}  // namespace paretod::wire
