#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/worker/simulator/pattern.h"
#include "client/worker/system/process.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod::worker {

// What came of one evaluation: values or a failure.
struct Outcome {
  Outputs outputs;
  std::optional<Failure> failure;
  std::string extras_json;
  std::string folder;                 // if it was kept
  std::vector<std::string> warnings;  // of what looks like a mistake in the set-up
};

// "Not the design's fault, try again": EX_TEMPFAIL.
inline constexpr int kTransientExit = 75;

Outcome Failed(Failure::Kind kind, std::string reason);
inline Outcome BadOutput(std::string reason) {
  return Failed(Failure::Kind::kBadOutput, std::move(reason));
}

// From values in the order of Study::OutputNames. One that is not finite makes it a failure.
Outcome FromValues(const Study& study, std::span<const double> values);

// The failure of a process that has ended, with the last thing that it complained of.
Outcome FailedByExit(const Process& process);
Outcome TimedOut(absl::Duration timeout);

// The failure that the user's `error_pattern` finds in either stream, if any.
std::optional<Outcome> FindPrintedError(const Pattern* pattern, const Process& process);

// Adds the end of standard error, or else of standard output, to a failure.
void AddDetail(const Process& process, Outcome& outcome);

// Whether the process died of a signal that has now reached the worker too. A scheduler signals all
// processes of a job in no fixed order, so this may wait a moment.
bool WasPreempted(const Process& process, const Interruption& interruption);

// Leaves the ends of both streams in a folder that is kept.
void SaveStreams(const Process& process, const Path& folder);

}  // namespace paretod::worker
