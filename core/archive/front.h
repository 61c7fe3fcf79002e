#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/state_stream.h"

namespace paretod {

// The exact non-dominated set of the points offered so far, each under the caller's id. Objectives
// are minimised and never NaN.
//
// Like the ND-tree of Jaszkiewicz and Lust (2018) it skips whole groups of points by their bounding
// boxes, but it splits at medians and rebalances, so that no order of insertion makes it deep. No
// answer depends on the shape of the tree.
class Front {
 public:
  struct Insertion {
    bool joined = false;
    std::vector<int64_t> evicted;  // in increasing order
    std::optional<int64_t> twin;   // the equal member that kept the point out
  };

  explicit Front(size_t objective_count);
  Front(Front&& other) noexcept;
  Front& operator=(Front&& other) noexcept;
  ~Front();

  // A point joins unless a member dominates or equals it.
  Insertion Insert(int64_t id, std::span<const double> objectives);

  // Whether a member dominates or equals the point.
  bool Covers(std::span<const double> objectives) const;

  size_t size() const;
  bool empty() const { return size() == 0; }
  void Clear();

  // In increasing order.
  std::vector<int64_t> Ids() const;

  // Visits every member, in increasing order of id.
  void ForEach(const std::function<void(int64_t id, std::span<const double>)>& visit) const;

  void Persist(StateStream& stream);

 private:
  class Node;

  size_t objective_count_;
  std::unique_ptr<Node> root_;
};

}  // namespace paretod
