#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include <absl/time/time.h>

namespace paretod::view {

// When each evaluator worked, in a fixed number of steps that lengthen as the session does.
class Timeline {
 public:
  static constexpr int64_t kSteps = 192;

  struct Work {
    absl::Time start;
    absl::Time end;
    enum class Outcome { kSucceeded, kFailed, kUnderWay } outcome = Outcome::kSucceeded;
  };

  struct Lane {
    std::string name;
    int64_t evaluations = 0;
    double utilisation = 0;        // between its first start and its last end
    std::vector<double> busy;      // the share of each step that it worked
    std::vector<size_t> failures;  // the steps in which an evaluation failed
  };

  struct Chart {
    absl::Time start = absl::UnixEpoch();
    absl::Duration step;
    std::vector<double> busy;  // the mean number of evaluations under way in each step
    std::vector<Lane> lanes;   // by name
    int64_t lane_count = 0;
  };

  void Add(const std::string& evaluator, const Work& work);
  // Makes the timeline reach a moment at which nobody may be working, unless it is empty.
  void Reach(absl::Time time);

  // With lanes for the evaluators that worked last.
  Chart Draw(size_t most_lanes) const;

 private:
  // Times are microseconds since 1970. Step n begins at n * step_ and is kept at n % kSteps.
  struct Span {
    int64_t start = 0;
    int64_t end = 0;
  };

  struct Tally {
    Span span;
    int64_t evaluations = 0;
    double worked = 0;
    std::array<double, kSteps> busy{};
    std::array<bool, kSteps> failed{};
  };

  void Cover(Span span);
  void MergePairsOfSteps(Tally& tally) const;
  void Book(Span span, Tally& tally) const;
  void ForgetEarlierEvaluators();
  std::vector<double> Shares(const Tally& tally) const;
  Lane LaneOf(const std::string& name, const Tally& tally) const;

  std::optional<Span> span_;
  int64_t step_ = 1'000;
  Tally everyone_;
  std::unordered_map<std::string, Tally> evaluators_;
  int64_t forgotten_ = 0;
};

}  // namespace paretod::view
