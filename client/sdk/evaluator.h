#pragma once

// The short way to evaluate for a session from C++. docs/cpp.md has an example.

#include <atomic>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include "client/sdk/client.h"

namespace paretod {

namespace sdk {
class EvaluatorLoop;
}

// A candidate as an evaluator's function sees it.
class LeasedCandidate {
 public:
  LeasedCandidate(const Study& study, const Candidate& candidate)
      : study_(study), candidate_(candidate) {}

  CandidateId id() const { return candidate_.id; }
  const Design& design() const { return candidate_.design; }

  // A variable's value. Asking for one that the study lacks gives 0 or nothing, and ends
  // RunEvaluator with an error instead of failing the design.
  double Number(std::string_view name) const;
  bool Flag(std::string_view name) const { return Number(name) != 0; }
  std::string Choice(std::string_view name) const;
  std::span<const double> Array(std::string_view name) const { return Find(name).values; }

  // Turns false once it was cancelled or done elsewhere. A long evaluation may then return early.
  bool wanted() const { return wanted_; }

 private:
  friend class sdk::EvaluatorLoop;

  struct Found {
    const Variable* variable = nullptr;
    std::span<const double> values;
  };

  Found Find(std::string_view name) const;

  const Study& study_;
  const Candidate& candidate_;
  std::atomic<bool> wanted_ = true;
  mutable absl::Status misuse_;
};

// Every objective and reported constraint, in the user's own sign. Others are kept as extras.
using NamedOutputs = std::map<std::string, double>;

// An error or an exception is a failed evaluation. kUnavailable means "not the design's fault, try
// again", and kDeadlineExceeded is recorded as a time-out.
using EvaluateFunction = std::function<absl::StatusOr<NamedOutputs>(const LeasedCandidate&)>;

// Evaluates candidates one at a time, with heartbeats, until the session finishes. Several threads
// may run it on one client. It waits for a server that has gone away for up to `longest_outage`.
//
// After five failures in a row it tries a design that is known to work. If that fails too, the
// fault is the evaluator's: it takes those failures back, and returns kFailedPrecondition. So it
// does when the session pauses because nothing has ever worked.
absl::Status RunEvaluator(Client& client, const std::string& session,
                          const EvaluateFunction& evaluate,
                          absl::Duration longest_outage = absl::InfiniteDuration());

}  // namespace paretod
