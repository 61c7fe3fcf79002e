#pragma once

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/worker/simulator/simulator.h"

namespace paretod::worker {

// A protocol whose program runs once for each design, in a fresh scratch folder.
class SingleRunSimulator : public Simulator {
 public:
  explicit SingleRunSimulator(const Simulators::Bench& bench) : bench_(bench) {}

  absl::StatusOr<Outcome> Evaluate(CandidateId id, const Design& design,
                                   const Interruption& interruption) final;

 protected:
  struct Run {
    CandidateId id = 0;
    const Design& design;
    Launch launch;
    std::string input;
  };

  // Hands the design over: in the input, in the launch or in its folder.
  virtual absl::Status Prepare(Run& run) = 0;
  // Sees standard output grow, of which the process keeps only the end.
  virtual void Overhear(const Tail& /*output*/, size_t /*new_bytes*/) {}
  // Judges a program that has ended by itself.
  virtual Outcome Conclude(const Run& run, const Process& process) = 0;

  const Study& study() const { return bench_.study; }
  const EvaluatorSettings& settings() const { return bench_.settings; }

 private:
  absl::StatusOr<Outcome> Execute(Run& run, const Interruption& interruption);
  bool Keeps(const Outcome& outcome) const;

  const Simulators::Bench bench_;
};

}  // namespace paretod::worker
