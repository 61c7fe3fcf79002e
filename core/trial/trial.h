#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <absl/status/statusor.h>

#include "core/indicators/curve.h"
#include "core/problems/problem.h"
#include "core/search/optimiser.h"
#include "core/trial/contender.h"

namespace paretod {

struct TrialPlan {
  Contender contender;
  uint64_t seed = 1;
  int64_t evaluations = 0;
  // Simulated evaluators. Their times are log-normal (σ = 1, mean 1), so results come out of order.
  int64_t outstanding = 1;
  // The engine is told each objective times 1 + noise × a standard normal number, and the study is
  // noisy. The trial records the true values.
  double noise = 0;
};

// One run of an engine on a test problem.
struct Trial {
  std::vector<Arrival> arrivals;  // the feasible results that were on the front when told
  int64_t evaluations = 0;        // below the budget if the designs ran out
  int64_t failed = 0;
  double elapsed = 0;      // simulated time
  double utilisation = 0;  // of the evaluators, until the last candidate was issued
  PointSet archive;        // the feasible part of the engine's own, at the end
  std::vector<Diagnostic> diagnostics;
};

// Called after each result with the trial's arrivals, counts and time so far. False ends the trial.
using TrialObserver = std::function<bool(const Trial&, const Optimiser&)>;

// The problem's study as the plan runs it.
Study TrialStudy(const Problem& problem, const TrialPlan& plan);

// The same problem and plan give the same trial. Threads may share both.
absl::StatusOr<Trial> RunTrial(const Problem& problem, const TrialPlan& plan,
                               const TrialObserver& observe = nullptr);

}  // namespace paretod
