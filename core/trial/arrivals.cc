#include "core/trial/arrivals.h"

#include <utility>

namespace paretod {

void ArrivalLog::Add(const Evaluation& evaluation) {
  if (!evaluation.imported) ++evaluations_;
  if (evaluation.status != Evaluation::Status::kOk) return;
  std::vector<double> objectives = study_.Minimised(evaluation.outputs.objectives);
  if (front_.Insert(std::ssize(arrivals_), objectives).joined) {
    arrivals_.push_back({evaluations_, std::move(objectives)});
  }
}

PointSet ArrivalLog::FrontPoints() const {
  PointSet points;
  for (const int64_t index : front_.Ids()) points.push_back(arrivals_[index].objectives);
  return points;
}

std::vector<std::optional<double>> FixedReference(const Study& study) {
  std::vector<std::optional<double>> fixed;
  for (const Objective& objective : study.objectives) {
    fixed.emplace_back();
    if (objective.reference) fixed.back() = objective.Minimised(*objective.reference);
  }
  return fixed;
}

}  // namespace paretod
