#pragma once

// The arguments and answers of the calls on a session, free of protobuf. The server and the C++ SDK
// both speak these; proto/paretod/v1 says what each field promises.

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "core/study/evaluation.h"
#include "core/study/session_info.h"
#include "core/study/study.h"

namespace paretod {

struct Lease {
  std::string token;  // opaque
  int64_t attempt = 1;
  absl::Duration duration;
  Evaluator evaluator;
  absl::Time start_time;

  bool operator==(const Lease&) const = default;
};

struct Candidate {
  CandidateId id = 0;
  Design design;
  std::optional<Lease> lease;  // always there in the answer to an Ask

  bool operator==(const Candidate&) const = default;
};

struct AskRequest {
  int64_t count = 1;
  std::string request_id;
  Evaluator evaluator;
  absl::Duration wait;                           // how long to hold the call if there is no work
  std::optional<absl::Duration> lease_duration;  // instead of the study's
};

struct AskReply {
  std::vector<Candidate> candidates;
  // With no candidates, running and paused mean "ask again".
  SessionState state = SessionState::kRunning;
  StateReason reason = StateReason::kNone;
  std::string message;
};

// Values or a failure.
struct Result {
  CandidateId id = 0;
  std::string lease_token;  // may be empty
  Outputs outputs;
  std::map<std::string, double> named_outputs;  // instead of `outputs`
  std::optional<Failure> failure;               // instead of either
  std::string extras_json;
  std::string folder;
  // Who evaluated it and for how long, where that is not the lease's holder and age.
  std::optional<Evaluator> evaluator;
  std::optional<absl::Duration> duration;
};

struct Receipt {
  enum class Verdict { kAccepted, kDuplicate, kConflict, kInvalid };

  CandidateId id = 0;
  Verdict verdict = Verdict::kAccepted;
  std::string message;
};

struct TellRequest {
  std::vector<Result> results;
  std::optional<AskRequest> ask;  // answered at once, whatever its `wait`
};

struct TellReply {
  std::vector<Receipt> receipts;  // one for each result, in order
  std::optional<AskReply> ask;
};

struct ReleaseRequest {
  std::vector<std::string> lease_tokens;
  // For an evaluator that has found itself broken: also takes back the failures that it told under
  // these leases, so that their candidates are issued again.
  bool withdraw_failures = false;
};

// A design with values, with a failure, or with neither, to be evaluated first.
struct ImportRow {
  Design design;
  std::optional<Outputs> outputs;  // as an evaluator reports them
  std::optional<Failure> failure;
  std::string extras_json;
};

struct ImportRequest {
  std::vector<ImportRow> rows;
  bool skip_invalid = false;  // otherwise one invalid row keeps all out
  bool validate_only = false;
};

struct ImportReply {
  struct Problem {
    int64_t row = 0;  // index into the request
    std::string message;
  };

  int64_t evaluated = 0;
  int64_t queued = 0;
  int64_t known = 0;  // already in the session
  int64_t invalid = 0;
  std::vector<Problem> problems;  // the first hundred of those
};

// Fields left empty stay as they are.
struct SessionUpdate {
  std::optional<SessionState> state;
  // An empty inner value removes the rule.
  std::optional<std::optional<int64_t>> stop_evaluations;
  std::optional<std::optional<absl::Duration>> stop_time;
  std::optional<std::optional<int64_t>> stop_stall;
  std::optional<absl::Duration> lease_duration;
  std::optional<int64_t> lease_attempts;
};

// An engine's diagnostics at one moment of a session.
struct DiagnosticSample {
  int64_t evaluations = 0;
  absl::Time time;
  std::vector<Diagnostic> diagnostics;
};

}  // namespace paretod
