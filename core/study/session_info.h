#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "core/engines/engine.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

enum class SessionState { kRunning, kPaused, kFinished };

// Why a session is paused or finished.
enum class StateReason {
  kNone,
  kOperator,
  kFailures,  // many failures and no success
  kBudget,
  kTime,
  kStall,
  kExhausted,  // no design is left to try
};

// The words of `pareto status` and the database: "running", "budget" and so on.
const char* NameOf(SessionState state);
const char* NameOf(StateReason reason);

struct Progress {
  int64_t evaluations = 0;  // charged to the budget: failed ones included, imported ones not
  int64_t failed = 0;       // of those
  int64_t infeasible = 0;   // of those
  int64_t imported = 0;
  int64_t pending = 0;         // issued, and awaiting a result
  int64_t leased = 0;          // of those
  int64_t queued = 0;          // imported without a result, and not yet issued
  int64_t since_progress = 0;  // evaluations since the front last made epsilon-progress
  absl::Duration run_time;     // what the time rule counts

  bool operator==(const Progress&) const = default;
};

struct Hypervolume {
  double value = 0;
  std::vector<double> reference_point;  // in the user's own sign
  bool estimated = false;
};

// What a session has found so far.
struct Findings {
  int64_t front_size = 0;
  int64_t archive_size = 0;
  std::optional<Hypervolume> hypervolume;
  std::vector<CandidateId> least_violating;  // while nothing is feasible, best first
  std::vector<Diagnostic> diagnostics;
  std::vector<std::string> hints;  // sentences for the user
  double rate = 0;                 // recent evaluations a second
  int64_t evaluators = 0;          // that hold a lease
};

struct SessionInfo {
  std::string name;
  std::string uid;  // differs between two sessions that had one name
  Study study;
  SessionState state = SessionState::kRunning;
  StateReason reason = StateReason::kNone;
  std::string message;  // the reason as a sentence; empty while it runs
  Progress progress;
  // A design that has been evaluated successfully, with which a worker can test itself.
  std::optional<Design> proven_design;
  std::optional<Findings> findings;  // in the full view only
  absl::Time create_time;
};

}  // namespace paretod
