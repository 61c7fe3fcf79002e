#include "core/engines/surrogate/surrogate.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace paretod::surrogate {
namespace {

constexpr size_t kWidest = 250;
constexpr size_t kFewestResults = 6;
constexpr size_t kErrorsKept = 15;
constexpr size_t kMostExpectations = 512;

// How many results a fit takes.
size_t FitSize(size_t width) { return std::min<size_t>(70 + 5 * width, 220); }

}  // namespace

Surrogate::Surrogate(const EngineSetup& setup, const Findings& findings)
    : findings_(findings),
      objective_count_(setup.objective_count),
      width_(Models::Width(setup.axes)),
      models_(setup),
      credence_(setup.objective_count, 1),
      gauge_(setup.objective_count) {}

bool Surrogate::usable() const {
  return width_ <= kWidest && findings_.successes() >= kFewestResults;
}

bool Surrogate::Refit(Random& random) {
  std::vector<double> weights;
  if (fits_ > 0) weights = models_.Relevances();
  for (double& weight : weights) weight = std::pow(weight, 0.5);
  const Solution& centre = findings_.PickLeader(random);
  // Failures must not crowd out the results that have values.
  const size_t size = FitSize(width_);
  std::vector<const Solution*> results = findings_.Nearest(centre.point, 2 * size, weights);
  size_t failures = 0;
  size_t successes = 0;
  std::erase_if(results, [&](const Solution* solution) {
    if (solution->failed()) return successes >= size || ++failures > size / 2;
    return ++successes > size;
  });
  if (successes < 2) return false;

  const bool young = findings_.count() < size;
  models_.Fit(results, results.size() < 60 ? 2 : young || fits_ % int(2) == 0 ? 1 : 0);

  // Near the rim of a local fit the models know too little.
  if (findings_.count() > results.size()) results.resize(std::max<size_t>(results.size() * 0.6, 1));
  std::vector<int64_t> ids;
  ids.reserve(results.size());
  for (const Solution* solution : results) ids.push_back(solution->id);
  std::ranges::sort(ids);
  leaders_.clear();
  for (const Solution& member : findings_.archive()) {
    if (&member == &centre || std::ranges::binary_search(ids, member.id))
      leaders_.push_back(member);
  }
  fitted_count_ = findings_.count();
  fitted_size_ = std::min(successes, size);
  served_ = 0;
  ++fits_;
  return true;
}

const Solution* Surrogate::Prepare(Random& random) {
  const size_t news = findings_.count() - fitted_count_;
  const size_t batch = 1 + fitted_size_ / 50;
  if (fits_ == 0 || (served_ >= batch && news > 0) || served_ >= 4 * batch ||
      news > 8 + findings_.count() / 20) {
    if (!Refit(random)) return nullptr;
  }
  ++served_;

  gauge_ = findings_.gauge();
  pending_.clear();
  for (const auto& [ticket, expectation] : expectations_) {
    pending_.push_back(expectation.fingerprint);
    if (expectation.feasible && findings_.feasible()) gauge_.Cover(Believed(expectation.values));
  }

  // Predictions are taken relative to the start, which cancels the part of the error that they
  // share with it.
  start_ = &gauge_.PickLeader(leaders_, random);
  offsets_ = models_.Predict({&start_->point, 1}).front();
  margins_.assign(offsets_.size(), 0);
  const double caution = 2 * random.Uniform();
  for (size_t k = 0; k < offsets_.size(); ++k) {
    const size_t output = models_.outputs()[k];
    offsets_[k] = Models::OutputOf(*start_, output) - offsets_[k];
    if (output == objective_count_ + start_->constraints.size()) {
      offsets_[k] = 0;
      margins_[k] = 0.3 * caution;
    } else if (output >= objective_count_) {
      margins_[k] = caution * UsualError(output);
    }
  }
  return start_;
}

double Surrogate::UsualError(size_t output) const {
  const auto found = errors_.find(output);
  if (found == errors_.end()) return 0;
  std::vector<double> errors(found->second.begin(), found->second.end());
  std::ranges::sort(errors);
  return errors[errors.size() / 2];
}

std::vector<double> Surrogate::Believed(std::span<const double> outputs) const {
  std::vector<double> objectives(outputs.begin(), outputs.begin() + objective_count_);
  for (size_t j = 0; j < objective_count_; ++j) {
    const double advance = gauge_.ideal(j) - objectives[j];
    if (advance > 0) objectives[j] = gauge_.ideal(j) - credence_[j] * advance;
  }
  return objectives;
}

std::vector<Forecast> Surrogate::Assess(std::vector<Point> points) const {
  std::erase_if(points, [&](const Point& point) {
    return findings_.Remembers(point) || std::ranges::count(pending_, Fingerprint(point)) > 0;
  });
  if (points.empty()) return {};
  std::vector<std::vector<double>> rows = models_.Predict(points);
  std::vector<Forecast> forecasts(points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    Forecast& forecast = forecasts[i];
    forecast.point = std::move(points[i]);
    forecast.outputs = std::move(rows[i]);
    for (size_t k = 0; k < offsets_.size(); ++k) {
      double& value = forecast.outputs[k];
      value += offsets_[k];
      if (k >= objective_count_) forecast.violation += std::max(value + margins_[k], 0.0);
    }
    if (forecast.violation == 0) forecast.gain = gauge_.Gain(Believed(forecast.outputs));
  }
  return forecasts;
}

bool Surrogate::Promising(const Forecast& forecast) const {
  return !findings_.feasible() || forecast.gain > 0;
}

void Surrogate::Expect(Ticket ticket, const Forecast& forecast) {
  Expectation& expectation = expectations_[ticket];
  expectation = {.fingerprint = Fingerprint(forecast.point),
                 .outputs = models_.outputs(),
                 .values = forecast.outputs,
                 .start = start_->objectives,
                 .feasible = forecast.violation == 0};
  for (size_t j = 0; j < objective_count_; ++j) expectation.ideal.push_back(gauge_.ideal(j));
  if (expectations_.size() > kMostExpectations) expectations_.erase(expectations_.begin());
}

void Surrogate::Review(Ticket ticket, const Solution* solution) {
  const auto entry = expectations_.extract(ticket);
  if (entry.empty() || solution == nullptr || solution->failed()) return;
  const Expectation& expectation = entry.mapped();
  double missed = 0;
  double changed = 0;
  for (size_t k = 0; k < expectation.outputs.size(); ++k) {
    const size_t output = expectation.outputs[k];
    const double actual = Models::OutputOf(*solution, output);
    const double error = std::abs(actual - expectation.values[k]);
    if (output >= objective_count_) {
      std::deque<double>& errors = errors_[output];
      errors.push_back(error);
      if (errors.size() > kErrorsKept) errors.pop_front();
      continue;
    }
    const double scale = findings_.gauge().scale(k);
    missed += error / scale;
    changed += std::abs(actual - expectation.start[k]) / scale;
    const double promised = expectation.ideal[k] - expectation.values[k];
    if (promised > 1e-3 * scale) {
      const double kept = std::clamp((expectation.ideal[k] - actual) / promised, 0.0, 1.0);
      credence_[k] += 0.3 * (kept - credence_[k]);
    }
  }
  accuracy_ += 0.05 * ((missed < changed ? 1 - missed / changed : 0) - accuracy_);
}

void Surrogate::Persist(StateStream& stream) {
  stream(models_, leaders_, fitted_count_, fitted_size_, served_, fits_, expectations_, errors_,
         credence_, accuracy_);
}

}  // namespace paretod::surrogate
