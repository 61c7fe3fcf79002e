#include "core/search/engine_setup.h"

#include "core/engines/registry.h"

namespace paretod {

absl::StatusOr<std::unique_ptr<Engine>> MakeEngineFor(const Study& study, const Space& space,
                                                      size_t constraint_count,
                                                      const PointMender& mend) {
  return MakeEngine(study.engine,
                    {.axes = space.axes().empty() ? std::vector{Axis::Unordered(2)} : space.axes(),
                     .objective_count = study.objectives.size(),
                     .constraint_count = constraint_count,
                     .epsilons = EpsilonsOf(study),
                     .mode = study.mode,
                     .seed = study.seed.value_or(0),
                     .noisy = study.noisy,
                     .parameters = study.parameters},
                    mend);
}

std::vector<double> EpsilonsOf(const Study& study) {
  std::vector<double> epsilons;
  epsilons.reserve(study.objectives.size());
  for (const Objective& objective : study.objectives) {
    epsilons.push_back(objective.epsilon.value_or(0));
  }
  return epsilons;
}

}  // namespace paretod
