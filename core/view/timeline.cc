#include "core/view/timeline.h"

#include <algorithm>
#include <utility>

namespace paretod::view {
namespace {

// Every job on a cluster brings new names.
constexpr size_t kMostEvaluators = 8'192;

int64_t Microseconds(absl::Time time) { return std::max<int64_t>(absl::ToUnixMicros(time), 0); }

}  // namespace

void Timeline::Add(const std::string& evaluator, const Work& work) {
  const int64_t end = Microseconds(work.end);
  const Span span{std::min(Microseconds(work.start), end), end};
  Cover(span);
  if (evaluators_.size() == kMostEvaluators) ForgetEarlierEvaluators();
  const auto [entry, added] = evaluators_.try_emplace(evaluator);
  Tally& tally = entry->second;
  tally.span =
      added ? span : Span{std::min(tally.span.start, span.start), std::max(tally.span.end, end)};
  if (work.outcome != Work::Outcome::kUnderWay) ++tally.evaluations;
  if (work.outcome == Work::Outcome::kFailed) tally.failed[end / step_ % kSteps] = true;
  Book(span, tally);
  Book(span, everyone_);
}

void Timeline::Reach(absl::Time time) {
  if (span_) Cover({Microseconds(time), Microseconds(time)});
}

void Timeline::Cover(Span span) {
  if (span_) span = {std::min(span.start, span_->start), std::max(span.end, span_->end)};
  for (; span.end / step_ - span.start / step_ >= kSteps; step_ *= 2) {
    if (!span_) continue;
    MergePairsOfSteps(everyone_);
    for (auto& [name, tally] : evaluators_) MergePairsOfSteps(tally);
  }
  span_ = span;
}

void Timeline::MergePairsOfSteps(Tally& tally) const {
  const auto busy = std::exchange(tally.busy, {});
  const auto failed = std::exchange(tally.failed, {});
  for (int64_t n = span_->start / step_; n <= span_->end / step_; ++n) {
    tally.busy[n / 2 % kSteps] += busy[n % kSteps];
    tally.failed[n / 2 % kSteps] |= failed[n % kSteps];
  }
}

void Timeline::Book(Span span, Tally& tally) const {
  tally.worked += span.end - span.start;
  for (int64_t n = span.start / step_; n <= span.end / step_; ++n) {
    tally.busy[n % kSteps] += std::min(span.end, (n + 1) * step_) - std::max(span.start, n * step_);
  }
}

void Timeline::ForgetEarlierEvaluators() {
  std::vector<std::pair<int64_t, std::string>> ends;
  ends.reserve(evaluators_.size());
  for (const auto& [name, tally] : evaluators_) ends.emplace_back(tally.span.end, name);
  std::ranges::sort(ends);
  ends.resize(ends.size() / 2);
  for (const auto& [end, name] : ends) evaluators_.erase(name);
  forgotten_ += std::ssize(ends);
}

std::vector<double> Timeline::Shares(const Tally& tally) const {
  std::vector<double> shares;
  for (int64_t n = span_->start / step_; n <= span_->end / step_; ++n) {
    // The first step and the last are only partly within the timeline.
    const int64_t length =
        std::min(span_->end, (n + 1) * step_) - std::max(span_->start, n * step_);
    shares.push_back(tally.busy[n % kSteps] / std::max<int64_t>(length, 1));
  }
  return shares;
}

Timeline::Lane Timeline::LaneOf(const std::string& name, const Tally& tally) const {
  const int64_t life = std::max<int64_t>(tally.span.end - tally.span.start, 1);
  // Several leases may be held under one name.
  Lane lane{.name = name,
            .evaluations = tally.evaluations,
            .utilisation = std::min(tally.worked / life, 1.0),
            .busy = Shares(tally)};
  for (size_t i = 0; i < lane.busy.size(); ++i) {
    lane.busy[i] = std::min(lane.busy[i], 1.0);
    if (tally.failed[(span_->start / step_ + i) % kSteps]) lane.failures.push_back(i);
  }
  return lane;
}

Timeline::Chart Timeline::Draw(size_t most_lanes) const {
  if (!span_) return {};
  Chart chart{.start = absl::FromUnixMicros(span_->start / step_ * step_),
              .step = absl::Microseconds(step_),
              .busy = Shares(everyone_),
              .lane_count = std::ssize(evaluators_) + forgotten_};
  std::vector<std::pair<int64_t, std::string>> latest_first;
  latest_first.reserve(evaluators_.size());
  for (const auto& [name, tally] : evaluators_) latest_first.emplace_back(-tally.span.end, name);
  std::ranges::sort(latest_first);
  latest_first.resize(std::min(latest_first.size(), most_lanes));
  for (const auto& [end, name] : latest_first) {
    chart.lanes.push_back(LaneOf(name, evaluators_.at(name)));
  }
  std::ranges::sort(chart.lanes, {}, &Lane::name);
  return chart;
}

}  // namespace paretod::view
