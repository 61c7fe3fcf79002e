#include "core/engines/decmo2/schedule.h"

#include <algorithm>

namespace paretod::decmo2 {

Branch BonusWinner(const ByBranch<double>& rates) {
  if (rates[kSpea2] > std::max(rates[kDifferential], rates[kArchive])) return kSpea2;
  if (rates[kDifferential] > std::max(rates[kSpea2], rates[kArchive])) return kDifferential;
  return kArchive;
}

Schedule::Schedule(size_t generation_size, Mode mode)
    : subpopulation_size_(9 * generation_size / 20),
      bonus_size_(generation_size - 2 * subpopulation_size_),
      mode_(mode) {}

Branch Schedule::Next(Random& random) {
  if (plan_.empty()) PlanGeneration(random);
  const Branch branch = plan_.back();
  plan_.pop_back();
  return branch;
}

void Schedule::Record(Branch branch, bool success) {
  ++children_[branch];
  if (success) ++successes_[branch];
}

void Schedule::PlanGeneration(Random& random) {
  ++generation_;
  const bool rewarding = generation_ > 1 && generation_ % 2 == 1;
  if (rewarding) {
    for (size_t i = 0; i < kBranchCount; ++i)
      rates_[i] = successes_[i] / std::max(children_[i], 1.0);
  }
  // Late results blur the ends of generations, so `async` counts all since the last reward.
  if (rewarding || mode_ == Mode::kGenerational) children_ = successes_ = {};

  const Branch favoured = rewarding ? BonusWinner(rates_) : kArchive;
  ++bonuses_[favoured];
  for (const Branch branch : {kArchive, kDifferential, kSpea2}) {
    const size_t share = branch == kArchive ? 0 : subpopulation_size_;
    plan_.insert(plan_.end(), share + (branch == favoured ? bonus_size_ : 0), branch);
  }
  if (mode_ == Mode::kAsync) random.Shuffle(plan_);
}

}  // namespace paretod::decmo2
