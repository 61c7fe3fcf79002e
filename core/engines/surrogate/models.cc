#include "core/engines/surrogate/models.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/random.h"

namespace paretod::surrogate {
namespace {

constexpr int64_t kMostIndicators = 12;
constexpr size_t kMostConstraints = 12;
// A new model has far to go.
constexpr int kFirstSteps = 6;

// An unordered axis has a feature for each level, or a hashed code if the levels are many.
size_t FeatureCount(const Axis& axis) {
  if (axis.kind != Axis::Kind::kUnordered || axis.levels == 2) return 1;
  return std::min(axis.levels, kMostIndicators);
}

}  // namespace

Models::Models(const EngineSetup& setup)
    : axes_(setup.axes),
      width_(Width(axes_)),
      objective_count_(setup.objective_count),
      constraint_count_(setup.constraint_count) {}

size_t Models::Width(std::span<const Axis> axes) {
  size_t width = 0;
  for (const Axis& axis : axes) width += FeatureCount(axis);
  return width;
}

double Models::OutputOf(const Solution& solution, size_t output) {
  if (output < solution.objectives.size()) return solution.objectives[output];
  output -= solution.objectives.size();
  if (output < solution.constraints.size()) return solution.constraints[output];
  return solution.failed() ? 1 : -1;
}

void Models::AppendFeatures(const Point& point, std::vector<double>& features) const {
  for (size_t a = 0; a < axes_.size(); ++a) {
    const auto count = static_cast<int64_t>(FeatureCount(axes_[a]));
    if (count == 1) {
      features.push_back(point[a]);
      continue;
    }
    const int64_t level = axes_[a].Level(point[a]);
    const bool hashed = axes_[a].levels > count;
    const uint64_t bits = hashed ? Mix(level + 1) : uint64_t{1} << level;
    for (int64_t i = 0; i < count; ++i) {
      features.push_back(static_cast<double>((bits >> i) & 1) * (hashed ? 0.3 : 0.5));
    }
  }
}

void Models::ChooseOutputs(std::span<const Solution* const> successes, bool any_failure) {
  std::vector<std::pair<double, size_t>> threats;
  for (size_t c = 0; c < constraint_count_; ++c) {
    double broken = 0;
    double lowest = Solution::kFailed;
    double highest = -Solution::kFailed;
    for (const Solution* solution : successes) {
      const double value = solution->constraints[c];
      broken += value > 0 ? 1 : 0;
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
    const double nearness = highest / (highest - lowest);
    if (highest > lowest && nearness > -0.25) {
      threats.emplace_back(-broken - std::min(nearness, 0.0), objective_count_ + c);
    }
  }
  std::ranges::sort(threats);
  threats.resize(std::min(threats.size(), kMostConstraints));

  outputs_.resize(objective_count_);
  std::iota(outputs_.begin(), outputs_.end(), 0);
  for (const auto& [rank, output] : threats) outputs_.push_back(output);
  if (any_failure) outputs_.push_back(objective_count_ + constraint_count_);
  std::ranges::sort(outputs_);
  if (processes_.size() > objective_count_ + 4 * kMostConstraints) {
    std::erase_if(processes_, [&](const auto& entry) {
      return !std::ranges::binary_search(outputs_, entry.first);
    });
  }
}

void Models::Fit(std::span<const Solution* const> results, int steps) {
  std::vector<const Solution*> successes(results.begin(), results.end());
  std::erase_if(successes, [](const Solution* solution) { return solution->failed(); });
  ChooseOutputs(successes, successes.size() < results.size());

  for (const size_t output : outputs_) {
    const bool is_failure = output == objective_count_ + constraint_count_;
    std::vector<double> features;
    std::vector<double> values;
    for (const Solution* solution : is_failure ? results : successes) {
      AppendFeatures(solution->point, features);
      values.push_back(OutputOf(*solution, output));
    }
    const auto [entry, is_new] = processes_.try_emplace(output, width_);
    entry->second.Fit(features, std::move(values), is_new ? kFirstSteps : steps);
  }
}

std::vector<std::vector<double>> Models::Predict(std::span<const Point> points) const {
  std::vector<double> features;
  features.reserve(points.size() * width_);
  for (const Point& point : points) AppendFeatures(point, features);
  std::vector<std::vector<double>> rows(points.size(), std::vector<double>(outputs_.size()));
  for (size_t k = 0; k < outputs_.size(); ++k) {
    const std::vector<double> values = processes_.at(outputs_[k]).Predict(features);
    for (size_t i = 0; i < points.size(); ++i) rows[i][k] = values[i];
  }
  return rows;
}

std::vector<double> Models::Gradient(size_t objective, const Point& point) const {
  std::vector<double> features;
  AppendFeatures(point, features);
  const std::vector<double> by_feature = processes_.at(objective).Gradient(features);
  std::vector<double> gradient(axes_.size(), 0);
  for (size_t a = 0, feature = 0; a < axes_.size(); feature += FeatureCount(axes_[a++])) {
    if (axes_[a].kind != Axis::Kind::kUnordered) gradient[a] = by_feature[feature];
  }
  return gradient;
}

std::vector<double> Models::Relevances() const {
  std::vector<double> relevances(axes_.size(), 0);
  for (const auto& [output, process] : processes_) {
    if (output >= objective_count_) break;
    for (size_t a = 0, feature = 0; a < axes_.size(); ++a) {
      const size_t count = FeatureCount(axes_[a]);
      for (size_t i = 0; i < count; ++i) {
        relevances[a] += process.Relevance(feature++) / static_cast<double>(count);
      }
    }
  }
  return relevances;
}

void Models::Persist(StateStream& stream) {
  std::vector<size_t> modelled;
  modelled.reserve(processes_.size());
  for (const auto& [output, process] : processes_) modelled.push_back(output);
  stream(outputs_, modelled);
  for (const size_t output : modelled) stream(processes_.try_emplace(output, width_).first->second);
}

}  // namespace paretod::surrogate
