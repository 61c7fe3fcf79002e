#include "core/trial/trial.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "core/archive/front.h"
#include "core/base/random.h"
#include "core/base/status_macros.h"

namespace paretod {
namespace {

bool IsFinite(double value) { return std::isfinite(value); }

// Evaluators that take a random time over each candidate.
class SimulatedCluster {
 public:
  SimulatedCluster(int64_t evaluators, uint64_t seed) : evaluators_(evaluators), random_(seed) {}

  bool full() const { return std::ssize(running_) == evaluators_; }
  bool idle() const { return running_.empty(); }
  double now() const { return now_; }
  double utilisation() const { return utilisation_; }

  void Start(Candidate candidate) {
    running_.emplace(now_ + std::exp(random_.Normal() - 0.5), std::move(candidate));
    if (now_ > 0) utilisation_ = busy_ / (now_ * static_cast<double>(evaluators_));
  }

  Candidate FinishNext() {
    const double end = running_.begin()->first;
    busy_ += (end - now_) * static_cast<double>(running_.size());
    now_ = end;
    return std::move(running_.extract(running_.begin()).mapped());
  }

 private:
  int64_t evaluators_;
  Random random_;
  std::multimap<double, Candidate> running_;  // by the time of its end
  double now_ = 0;
  double busy_ = 0;
  double utilisation_ = 1;
};

void Record(const Study& study, const Outputs& outputs, Front& front, Trial& trial) {
  ++trial.evaluations;
  if (!std::ranges::all_of(outputs.objectives, IsFinite) ||
      !std::ranges::all_of(outputs.constraints, IsFinite)) {
    ++trial.failed;
    return;
  }
  if (std::ranges::any_of(outputs.constraints, [](double value) { return value > 0; })) return;
  std::vector<double> objectives = study.Minimised(outputs.objectives);
  if (front.Insert(trial.evaluations, objectives).joined) {
    trial.arrivals.push_back({trial.evaluations, std::move(objectives)});
  }
}

}  // namespace

Study TrialStudy(const Problem& problem, const TrialPlan& plan) {
  Study study = problem.study;
  study.engine = plan.contender.engine;
  study.parameters = plan.contender.parameters;
  study.mode = plan.contender.mode;
  study.seed = plan.seed;
  study.noisy = plan.noise > 0;
  study.stop.evaluations = plan.evaluations;
  return study;
}

absl::StatusOr<Trial> RunTrial(const Problem& problem, const TrialPlan& plan,
                               const TrialObserver& observe) {
  const Study study = TrialStudy(problem, plan);
  PARETOD_ASSIGN_OR_RETURN(Optimiser optimiser, Optimiser::Create(study));
  SimulatedCluster cluster(plan.outstanding, Mix(plan.seed + 1));
  Random noise(Mix(plan.seed + 2));
  Front front(study.objectives.size());
  Trial trial;
  do {
    while (!cluster.full()) {
      std::optional<Candidate> candidate = optimiser.Ask();
      if (!candidate) break;
      cluster.Start(*std::move(candidate));
    }
    if (cluster.idle()) break;
    const Candidate candidate = cluster.FinishNext();
    trial.elapsed = cluster.now();
    Outputs outputs = problem.evaluate(candidate.design);
    Record(study, outputs, front, trial);
    if (study.noisy) {
      for (double& value : outputs.objectives) value *= 1 + plan.noise * noise.Normal();
    }
    PARETOD_RETURN_IF_ERROR(optimiser.Tell(candidate.id, std::move(outputs)));
  } while (!observe || observe(trial, optimiser));

  trial.utilisation = cluster.utilisation();
  trial.diagnostics = optimiser.Diagnose();
  for (const Evaluation& member : optimiser.Archive()) {
    if (member.status != Evaluation::Status::kOk) continue;
    trial.archive.push_back(study.Minimised(problem.evaluate(member.design).objectives));
  }
  return trial;
}

}  // namespace paretod
