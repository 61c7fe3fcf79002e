#pragma once

// Times an engine with nothing around it: no search layer, no history and no front.

#include <cstdint>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/indicators/point_set.h"
#include "core/problems/problem.h"
#include "core/space/space.h"

namespace paretod::bench {

// Ends the program with the error's message.
void Check(const absl::Status& status);

template <typename T>
T Checked(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

// Of the calling thread.
double CpuMicroseconds();

// A problem without constraints, as a function from points to minimised objectives.
class BareProblem {
 public:
  explicit BareProblem(std::string_view name);

  const Problem& problem() const { return problem_; }
  const Space& space() const { return space_; }
  std::vector<double> Evaluate(const Point& point) const;

  // The CPU time of one call of Evaluate, measured anew.
  double Microseconds() const;

 private:
  Problem problem_;
  Space space_;
};

struct BareRun {
  double microseconds = 0;  // of CPU for each evaluation, less the problem's own
  PointSet archive;
};

// With one result outstanding. `contender` is as ParseContender reads it.
BareRun RunBare(const BareProblem& problem, std::string_view contender, uint64_t seed,
                int64_t evaluations);

}  // namespace paretod::bench
