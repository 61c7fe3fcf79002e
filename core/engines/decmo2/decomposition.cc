#include "core/engines/decmo2/decomposition.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace paretod::decmo2 {

std::vector<std::vector<double>> SimplexLattice(size_t objective_count, size_t count) {
  size_t parts = 1;
  for (size_t size = objective_count; size < count; ++parts) {
    size = size * (parts + objective_count) / (parts + 1);
  }
  std::vector<std::vector<double>> lattice;
  std::vector<size_t> shares(objective_count, 0);
  shares.back() = parts;
  while (true) {
    std::vector<double>& weights = lattice.emplace_back();
    for (const size_t share : shares) {
      weights.push_back(static_cast<double>(share) / static_cast<double>(parts));
    }
    // The next in lexicographic order: the last nonzero share passes one part to its left
    // neighbour, and the rest to the end.
    size_t last = objective_count - 1;
    while (shares[last] == 0) --last;
    if (last == 0) return lattice;
    ++shares[last - 1];
    shares.back() = std::exchange(shares[last], 0) - 1;
  }
}

Columns SpreadWeights(size_t objective_count, size_t count, Random& random) {
  std::vector<std::vector<double>> lattice = objective_count == 1
                                                 ? std::vector(count, std::vector{1.0})
                                                 : SimplexLattice(objective_count, count);
  if (lattice.size() > count) {
    random.Shuffle(lattice);
    std::ranges::stable_partition(
        lattice, [](const std::vector<double>& weights) { return std::ranges::max(weights) == 1; });
    lattice.resize(count);
  }
  Columns rows(objective_count);
  for (std::vector<double>& weights : lattice) {
    std::ranges::replace(weights, 0.0, 1e-6);
    rows.Append(weights);
  }
  return rows;
}

Decomposition::Decomposition(Columns weights)
    : weights_(std::move(weights)),
      neighbours_(weights_.size()),
      units_(weights_.width(), 1),
      stamps_(weights_.size(), 0),
      offsets_(weights_.width(), 0) {}

void Decomposition::Fill(std::span<const Member> founders) {
  for (size_t slot = 0; slot < weights_.size(); ++slot) {
    occupants_.push_back(founders[slot % founders.size()]);
    UpdateIdeal(*occupants_.back());
  }
  FindWorstViolation();
}

std::optional<size_t> Decomposition::Offer(const Member& member) {
  ++clock_;
  UpdateIdeal(*member);
  if (member->violation >= worst_violation_ && !member->feasible()) return std::nullopt;
  if (costs_.empty()) Recost();
  weights_.LargestProducts(Offsets(*member), offered_costs_);
  const std::optional<size_t> slot = worst_violation_ > 0 ? CheapestOfWorst() : LargestGain();
  if (!slot) return slot;
  occupants_[*slot] = member;
  costs_[*slot] = offered_costs_[*slot];
  Touch(*slot);
  if (worst_violation_ > 0) FindWorstViolation();
  return slot;
}

std::optional<size_t> Decomposition::LargestGain() {
  FindAtMost(offered_costs_, costs_, slots_);
  if (slots_.empty()) return std::nullopt;
  const auto gain = [&](size_t slot) { return costs_[slot] - offered_costs_[slot]; };
  const size_t best = std::ranges::max(slots_, {}, gain);
  return gain(best) > 0 ? std::optional(best) : std::nullopt;
}

std::optional<size_t> Decomposition::CheapestOfWorst() const {
  std::optional<size_t> best;
  for (size_t slot = 0; slot < occupants_.size(); ++slot) {
    if (occupants_[slot]->violation < worst_violation_) continue;
    if (!best || offered_costs_[slot] < offered_costs_[*best]) best = slot;
  }
  return best;
}

void Decomposition::FindWorstViolation() {
  worst_violation_ = 0;
  for (const Member& occupant : occupants_) {
    worst_violation_ = std::max(worst_violation_, occupant->violation);
  }
}

void Decomposition::SetUnits(std::span<const double> units) {
  units_.assign(units.begin(), units.end());
  costs_.clear();
}

std::vector<size_t> Decomposition::Stalest(size_t count, Random& random) const {
  std::vector<size_t> slots(stamps_.size());
  std::iota(slots.begin(), slots.end(), 0);
  random.Shuffle(slots);
  std::ranges::stable_sort(slots, {}, [&](size_t slot) { return stamps_[slot]; });
  slots.resize(count);
  return slots;
}

const std::vector<uint16_t>& Decomposition::Neighbours(size_t slot) {
  std::vector<uint16_t>& neighbours = neighbours_[slot];
  if (!neighbours.empty()) return neighbours;
  std::vector<double> weights;
  std::vector<double> distances;
  weights_.Read(slot, weights);
  weights_.SquaredDistances(weights, distances);
  distances[slot] = std::numeric_limits<double>::infinity();
  neighbours.resize(distances.size());
  std::iota(neighbours.begin(), neighbours.end(), 0);
  std::ranges::stable_sort(neighbours, {}, [&](size_t other) { return distances[other]; });
  neighbours.resize(distances.size() / 2);
  return neighbours;
}

void Decomposition::Persist(StateStream& stream) {
  stream(units_, ideal_, occupants_, worst_violation_, stamps_, clock_);
  stream.Require(stamps_.size() == weights_.size());
}

void Decomposition::UpdateIdeal(const Solution& solution) {
  if (!solution.feasible()) return;
  ideal_.resize(units_.size(), std::numeric_limits<double>::infinity());
  for (size_t j = 0; j < ideal_.size(); ++j) {
    if (solution.objectives[j] >= ideal_[j]) continue;
    ideal_[j] = solution.objectives[j];
    costs_.clear();
  }
}

Columns::Row Decomposition::Offsets(const Solution& solution) {
  for (size_t j = 0; j < ideal_.size(); ++j) {
    offsets_[j] = std::min(std::abs(solution.objectives[j] - ideal_[j]) / units_[j],
                           std::numeric_limits<double>::max());
  }
  return offsets_;
}

void Decomposition::Recost() {
  costs_.assign(occupants_.size(), 0);
  for (size_t slot = 0; slot < costs_.size(); ++slot) {
    const Columns::Row offsets = Offsets(*occupants_[slot]);
    for (size_t j = 0; j < offsets.size(); ++j) {
      costs_[slot] = std::max(costs_[slot], weights_.column(j)[slot] * offsets[j]);
    }
  }
}

}  // namespace paretod::decmo2
