#pragma once

// What the tables hold, as structs. schema.cc explains each column.

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <absl/time/time.h>

#include "core/study/calls.h"

namespace paretod {

// A session's number in the database. Never used again, unlike its name.
using SessionKey = int64_t;

// Counts the leases of a session from 1.
using LeaseNumber = int64_t;

// The part of a session that changes with nearly every call.
struct Standing {
  SessionState state = SessionState::kRunning;
  StateReason reason = StateReason::kNone;
  std::string message;
  Progress progress;
  int64_t last_event = 0;
  int64_t last_position = 0;
  LeaseNumber last_lease = 0;
  int64_t reported_event = 0;  // up to which the stored archive and diagnostics are current
  CandidateId proven = 0;
  bool failures_excused = false;
  std::string notice;

  bool operator==(const Standing&) const = default;
};

struct StoredSession {
  SessionKey key = 0;
  std::string name;
  std::string uid;
  Study study;
  absl::Time create_time;
  Standing standing;
};

// A candidate that has no result.
struct Pending {
  enum class Stage {
    kQueued,   // imported, and not yet charged to the budget
    kWaiting,  // to be issued again
    kLeased,
  };

  Stage stage = Stage::kQueued;
  int64_t attempts = 0;
  // Failures told under earlier leases have been withdrawn.
  LeaseNumber first_lease = 0;
  // The rest describes the latest lease. One that was given back has the number 0.
  LeaseNumber lease = 0;
  std::string request_id;
  Evaluator evaluator;
  absl::Duration duration;
  absl::Time start_time;
};

struct StoredCandidate {
  CandidateId id = 0;
  Design design;
  Pending pending;
};

struct StoredEvaluation {
  Evaluation evaluation;
  LeaseNumber lease = 0;  // under which it was told, or 0
};

// A feasible evaluation, as much of it as a front needs.
struct Score {
  CandidateId id = 0;
  int64_t position = 0;
  std::vector<double> objectives;  // in the user's sign
};

struct Event {
  enum class Kind {
    // The calls on the session's Search, which recovery replays.
    kPropose,
    kWait,  // Propose gave no design
    kAdopt,
    kReopen,
    kTell,
    kFail,
    kLose,
    // For people.
    kExpire,
    kRelease,
    kUpdate,
  };

  int64_t number = 0;
  Kind kind = Kind::kPropose;
  CandidateId candidate = 0;
  std::string note;
};

struct Snapshot {
  int64_t event = 0;  // the last one that it reflects
  std::string state;
  // The fingerprints from this index on. Earlier ones came with earlier snapshots.
  int64_t first_fingerprint = 0;
  std::vector<uint64_t> fingerprints;
};

struct SetChange {
  std::vector<CandidateId> added;
  std::vector<CandidateId> removed;  // before the others are added
};

// What an engine shows of itself.
struct Report {
  SetChange archive;
  // One sample is kept for each period, the latest.
  int64_t period = 0;
  DiagnosticSample sample;
};

// All that one session writes in one transaction. An empty value removes its row.
struct Changes {
  absl::Time time;
  Standing standing;
  std::optional<Study> study;
  std::vector<Event> events;
  std::map<CandidateId, Design> designs;
  std::map<CandidateId, std::optional<Pending>> pending;
  std::map<CandidateId, std::optional<StoredEvaluation>> evaluations;
  std::optional<Snapshot> snapshot;
  std::optional<Report> report;
};

// The event that closes a candidate with this failure, or with values.
Event::Kind EventOf(const std::optional<Failure>& failure);

const char* NameOf(Pending::Stage stage);
const char* NameOf(Event::Kind kind);

}  // namespace paretod
