#include "core/engines/mo_gomea/elitist_archive.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <unordered_set>

#include "core/archive/dominance.h"
#include "core/base/random.h"

namespace paretod::mo_gomea {

ElitistArchive::ElitistArchive(const Genome& genome, size_t objective_count, size_t target_size)
    : genome_(genome), target_size_(target_size), set_(objective_count), grid_(objective_count) {}

ElitistArchive::Status ElitistArchive::Offer(const Individual& individual) {
  if (individual.failed()) return Status::kDominated;
  if (!empty()) {
    const double least = member(0).violation;
    if (individual.violation > least) return Status::kDominated;
    if (individual.violation < least) {
      set_.TakeMembers();
    } else if (least > 0) {
      return Status::kKnown;
    }
  }

  static_cast<Individual&>(newcomer_) = individual;
  if (divisions_ > 0) {
    newcomer_.cell = CellOf(individual);
    const auto holder = std::ranges::find(set_.members(), newcomer_.cell, &Member::cell);
    if (holder != set_.members().end() &&
        Compare(individual, *holder) == Dominance::kIncomparable) {
      return set_.Covers(individual.objectives) ? Status::kDominated : Status::kKnown;
    }
  }
  const auto [joined, twin] = set_.Insert(newcomer_);
  if (twin != nullptr) {
    if (FartherThan(individual, *twin)) *twin = newcomer_;
    return Status::kKnown;
  }
  if (!joined) return Status::kDominated;
  if (4 * size() > 5 * target_size_) LayGrid();
  if (2 * size() < target_size_) divisions_ = 0;
  return Status::kNew;
}

bool ElitistArchive::FartherThan(const Individual& newcomer, const Member& twin) const {
  if (newcomer.genes == twin.genes) return false;
  size_t own = std::numeric_limits<size_t>::max();
  size_t twins = own;
  for (const Member& other : set_.members()) {
    if (&other == &twin) continue;
    own = std::min(own, genome_.HammingDistance(newcomer.genes, other.genes));
    twins = std::min(twins, genome_.HammingDistance(twin.genes, other.genes));
  }
  return own > twins;
}

uint64_t ElitistArchive::CellOf(const Individual& individual) {
  grid_.Apply(individual.objectives, scaled_);
  uint64_t cell = 0;
  for (const double value : scaled_) {
    cell = Mix(cell + 1) ^ std::bit_cast<uint64_t>(std::floor(value * divisions_) + 0.0);
  }
  return cell;
}

size_t ElitistArchive::CountCells(const std::vector<Member>& members) {
  std::unordered_set<uint64_t> cells;
  for (const Member& member : members) cells.insert(CellOf(member));
  return cells.size();
}

// Bisects for the finest grid that leaves no more than three quarters of the target size.
void ElitistArchive::LayGrid() {
  std::vector<size_t> bests;
  for (size_t j = 0; j < grid_.origin.size(); ++j) {
    bests.push_back(set_.BestIn(j));
    grid_.origin[j] = member(bests.back()).objectives[j];
  }
  std::vector<Member> members = set_.TakeMembers();
  std::vector<const Solution*> front;
  front.reserve(members.size());
  for (const Member& member : members) front.push_back(&member);
  grid_.FitUnits(front, {}, Scaling::Outliers::kCount);

  // As powers of 2. With many objectives, less than one more division already parts every member.
  double coarse = -1;
  double fine = 25;
  for (int round = 0; round < 16; ++round) {
    const double middle = (coarse + fine) / 2;
    divisions_ = std::exp2(middle);
    (4 * CountCells(members) > 3 * target_size_ ? fine : coarse) = middle;
  }
  divisions_ = std::exp2(coarse);

  std::unordered_set<uint64_t> taken;
  const auto keep = [&](Member& member) {
    member.cell = CellOf(member);
    if (taken.insert(member.cell).second) set_.Insert(member);
  };
  for (const size_t best : bests) keep(members[best]);
  for (Member& member : members) keep(member);
}

}  // namespace paretod::mo_gomea
