#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "core/space/variable.h"

namespace paretod {

// Counts from 1 in each session.
using CandidateId = int64_t;

// The values of a design, in the study's order and the user's own sign. From an evaluator,
// `constraints` holds the reported ones alone; everywhere else it holds them all.
struct Outputs {
  std::vector<double> objectives;
  std::vector<double> constraints;

  bool operator==(const Outputs&) const = default;
};

struct Failure {
  enum class Kind {
    kError,      // the simulator crashed or refused the design
    kTimeout,    // it ran too long
    kBadOutput,  // an output was missing or not finite
    kTransient,  // not the design's fault; recorded only once the attempts are used up
    kExpired,    // its last lease ran out
    kCancelled,  // by the operator
  };

  // Otherwise the evaluation was merely lost: engines learn nothing from it, and real values that
  // come later replace it.
  bool blames_design() const {
    return kind == Kind::kError || kind == Kind::kTimeout || kind == Kind::kBadOutput;
  }

  bool operator==(const Failure&) const = default;

  Kind kind = Kind::kError;
  std::string reason;  // one line, alike for failures of one cause
  std::string detail;  // such as the tail of standard error
};

// Who evaluates.
struct Evaluator {
  std::string name;  // one for each simulator that runs at a time, such as "node7:4182/0"
  std::string host;

  bool operator==(const Evaluator&) const = default;
};

// A candidate with its result or its failure.
struct Evaluation {
  enum class Status { kOk, kInfeasible, kFailed };

  CandidateId id = 0;
  int64_t position = 0;  // rises in the order told, with gaps where a failure was withdrawn
  Status status = Status::kOk;
  Design design;
  Outputs outputs;       // empty if it failed
  double violation = 0;  // unit-free; positive if it is infeasible
  std::optional<Failure> failure;
  std::string extras_json;  // empty, or an object of other outputs
  bool imported = false;
  int64_t attempts = 0;
  Evaluator evaluator;
  std::string folder;  // the scratch folder on the evaluator's host, if it was kept
  absl::Time start_time;
  absl::Time end_time;

  bool operator==(const Evaluation&) const = default;
};

// The words of the exports and the database: "ok", "bad_output" and so on.
const char* NameOf(Evaluation::Status status);
const char* NameOf(Failure::Kind kind);

}  // namespace paretod
