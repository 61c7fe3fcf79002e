#pragma once

#include <memory>
#include <utility>

#include "core/archive/solution.h"

namespace paretod::decmo2 {

// A solution that both subpopulations and the archive can hold without copying it.
class Member {
 public:
  Member() = default;
  explicit Member(Solution solution) : solution_(std::make_shared<Solution>(std::move(solution))) {}

  const Solution& operator*() const { return *solution_; }
  const Solution* operator->() const { return solution_.get(); }

  void Persist(StateStream& stream) {
    if (stream.loading()) solution_ = std::make_shared<Solution>();
    stream(*solution_);
  }

 private:
  std::shared_ptr<Solution> solution_;
};

}  // namespace paretod::decmo2
