#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/engines/mo_gomea/genome.h"
#include "core/engines/parts/pareto_set.h"
#include "core/engines/parts/scaling.h"

namespace paretod::mo_gomea {

// Every non-dominated feasible individual, or the least violating one while none is feasible. Past
// 1.25 times its target size it keeps one member in each cell of a grid.
class ElitistArchive {
 public:
  enum class Status {
    kDominated,
    kKnown,  // a member has its objectives, or its cell
    kNew,
  };

  // `genome` must outlive it.
  ElitistArchive(const Genome& genome, size_t objective_count, size_t target_size);

  // Of two with equal objectives it keeps the one whose genes are farther from the other members'.
  Status Offer(const Individual& individual);

  size_t size() const { return set_.size(); }
  bool empty() const { return set_.empty(); }
  const Individual& member(size_t index) const { return set_.members()[index]; }
  const Individual& BestIn(size_t objective) const { return member(set_.BestIn(objective)); }

  void Persist(StateStream& stream) { stream(set_, grid_, divisions_); }

 private:
  struct Member : Individual {
    void Persist(StateStream& stream) {  // NOLINT(bugprone-derived-method-*): extends it
      Individual::Persist(stream);
      stream(cell);
    }

    uint64_t cell = 0;  // a fingerprint, while there is a grid
  };

  bool FartherThan(const Individual& newcomer, const Member& twin) const;
  uint64_t CellOf(const Individual& individual);
  size_t CountCells(const std::vector<Member>& members);
  void LayGrid();

  const Genome& genome_;
  size_t target_size_;
  ParetoSet<Member> set_;
  Scaling grid_;
  double divisions_ = 0;  // of each objective's range; 0 without a grid

  Member newcomer_;
  std::vector<double> scaled_;
};

}  // namespace paretod::mo_gomea
