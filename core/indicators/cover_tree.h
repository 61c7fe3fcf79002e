#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace paretod {

// A k-d tree that finds which of many labelled corners are at least as large as a point in every
// coordinate.
class CoverTree {
 public:
  // `corners` holds one after another, and `labels` a number for each.
  CoverTree(std::span<const double> corners, std::span<const size_t> labels, size_t dimensions);

  // The lowest label of a corner that covers the point, or `limit` if that is lower.
  size_t LowestCover(std::span<const double> point, size_t limit);

  // How many corners and nodes all searches have looked at.
  int64_t visits() const { return visits_; }

 private:
  struct Node {
    size_t begin = 0;  // its corners
    size_t end = 0;
    size_t lowest_label = 0;
    size_t second_child = 0;  // the first follows the node; 0 in a leaf
  };

  struct Entry {
    double key;
    size_t index;
  };

  void Split(std::span<const double> corners, std::span<Entry> entries, size_t begin, size_t depth);
  void Enclose(size_t node);
  size_t Search(size_t node, const double* point, size_t limit);
  bool Reaches(const double* corner, const double* point);

  size_t dimensions_;
  std::vector<double> corners_;  // in the order of the leaves
  std::vector<size_t> labels_;
  std::vector<Node> nodes_;
  std::vector<double> bounds_;  // for each node, the largest of each coordinate
  int64_t visits_ = 0;
};

}  // namespace paretod
