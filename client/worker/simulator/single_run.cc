#include "client/worker/simulator/single_run.h"

#include <utility>

#include <absl/strings/str_cat.h>

#include "client/worker/simulator/input_files.h"
#include "core/base/status_macros.h"

namespace paretod::worker {

absl::StatusOr<Outcome> SingleRunSimulator::Evaluate(CandidateId id, const Design& design,
                                                     const Interruption& interruption) {
  PARETOD_ASSIGN_OR_RETURN(Path path, bench_.scratch.MakeFolder(absl::StrCat(id)));
  ScratchFolder folder(std::move(path), bench_.ward);
  if (settings().keep == Keep::kAlways) folder.Keep();

  const absl::Status placed = PlaceInputFiles(settings().inputs, design, folder.path());
  if (absl::IsInvalidArgument(placed)) {
    return Failed(Failure::Kind::kError, std::string(placed.message()));
  }
  PARETOD_RETURN_IF_ERROR(placed);
  Run run{id, design, bench_.launcher.For(bench_.slot, id, folder.path())};
  PARETOD_RETURN_IF_ERROR(Prepare(run));
  PARETOD_ASSIGN_OR_RETURN(Outcome outcome, Execute(run, interruption));
  if (!outcome.folder.empty()) folder.Keep();
  return outcome;
}

absl::StatusOr<Outcome> SingleRunSimulator::Execute(Run& run, const Interruption& interruption) {
  const absl::Time deadline = SteadyNow() + settings().timeout;
  const absl::StatusOr<std::unique_ptr<Process>> started = Process::Start(run.launch, bench_.ward);
  if (absl::IsNotFound(started.status())) {
    return Failed(Failure::Kind::kError, std::string(started.status().message()));
  }
  PARETOD_RETURN_IF_ERROR(started.status());
  Process& process = **started;
  process.Send(run.input);
  process.CloseInput();
  const Process::Awaited awaited =
      process.Await(deadline, interruption, [&](std::string_view piece) {
        Overhear(process.output(), piece.size());
        return false;
      });
  process.End();

  const bool exited = awaited == Process::Awaited::kExited;
  if (awaited == Process::Awaited::kInterrupted ||
      (exited && WasPreempted(process, interruption))) {
    return absl::CancelledError("the evaluation was interrupted");
  }
  Outcome outcome = exited ? Conclude(run, process) : TimedOut(settings().timeout);
  if (exited && process.exit().code != kTransientExit) {
    outcome =
        FindPrintedError(settings().error_pattern.get(), process).value_or(std::move(outcome));
  }
  AddDetail(process, outcome);
  if (Keeps(outcome)) {
    outcome.folder = run.launch.folder;
    SaveStreams(process, run.launch.folder);
    if (!run.input.empty())
      WriteBytes(run.launch.folder / "pareto-stdin.txt", run.input).IgnoreError();
  }
  return outcome;
}

bool SingleRunSimulator::Keeps(const Outcome& outcome) const {
  const bool blamed = outcome.failure && outcome.failure->blames_design();
  return settings().keep == Keep::kAlways || (settings().keep == Keep::kFailed && blamed);
}

}  // namespace paretod::worker
