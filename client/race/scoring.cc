#include "client/race/scoring.h"

#include <utility>

#include "core/trial/arrivals.h"

namespace paretod {

Scorer::Scorer(const Study& study, const PointSet& front, const Race& race) : stages_(race.stages) {
  if (front.empty()) return;
  yardstick_.emplace(front, race.reach, FixedReference(study));
  reference_point_ = study.Minimised(yardstick_->reference_point());
}

std::vector<Volume> Scorer::Score(Run run) const {
  if (!yardstick_) return std::vector<Volume>(stages_.size());
  return yardstick_->Curve(std::move(run), stages_);
}

PointSet BestOfRuns(std::span<const Run> runs, const Race& race) {
  PointSet points;
  for (const Run& run : runs) {
    for (const Arrival& arrival : run) {
      if (arrival.evaluations <= race.stages.back()) points.push_back(arrival.objectives);
    }
  }
  return NonDominatedPoints(std::move(points));
}

}  // namespace paretod
