#include "core/indicators/cover_tree.h"

#include <algorithm>
#include <limits>

namespace paretod {
namespace {

constexpr size_t kLeafSize = 8;

}  // namespace

CoverTree::CoverTree(std::span<const double> corners, std::span<const size_t> labels,
                     size_t dimensions)
    : dimensions_(dimensions) {
  std::vector<Entry> entries(labels.size());
  for (size_t i = 0; i < entries.size(); ++i) entries[i].index = i;
  Split(corners, entries, 0, 0);

  corners_.reserve(corners.size());
  for (const Entry& entry : entries) {
    const auto corner = corners.subspan(entry.index * dimensions_, dimensions_);
    corners_.insert(corners_.end(), corner.begin(), corner.end());
    labels_.push_back(labels[entry.index]);
  }
  bounds_.resize(nodes_.size() * dimensions_, std::numeric_limits<double>::lowest());
  for (size_t node = nodes_.size(); node-- > 0;) Enclose(node);
}

size_t CoverTree::LowestCover(std::span<const double> point, size_t limit) {
  return Search(0, point.data(), limit);
}

void CoverTree::Split(std::span<const double> corners, std::span<Entry> entries, size_t begin,
                      size_t depth) {
  const size_t node = nodes_.size();
  nodes_.push_back({begin, begin + entries.size(), std::numeric_limits<size_t>::max()});
  if (entries.size() <= kLeafSize) return;

  for (Entry& entry : entries) entry.key = corners[entry.index * dimensions_ + depth % dimensions_];
  const size_t half = entries.size() / 2;
  std::nth_element(entries.begin(), entries.begin() + half, entries.end(),
                   [](const Entry& a, const Entry& b) { return a.key < b.key; });
  Split(corners, entries.first(half), begin, depth + 1);
  nodes_[node].second_child = nodes_.size();
  Split(corners, entries.subspan(half), begin + half, depth + 1);
}

// The node's children must have been enclosed.
void CoverTree::Enclose(size_t node) {
  double* bound = &bounds_[node * dimensions_];
  Node& self = nodes_[node];
  const auto include = [&](const double* corner, size_t label) {
    for (size_t i = 0; i < dimensions_; ++i) bound[i] = std::max(bound[i], corner[i]);
    self.lowest_label = std::min(self.lowest_label, label);
  };
  if (self.second_child == 0) {
    for (size_t i = self.begin; i < self.end; ++i) include(&corners_[i * dimensions_], labels_[i]);
    return;
  }
  for (const size_t child : {node + 1, self.second_child}) {
    include(&bounds_[child * dimensions_], nodes_[child].lowest_label);
  }
}

size_t CoverTree::Search(size_t node, const double* point, size_t limit) {
  const Node& self = nodes_[node];
  if (self.lowest_label >= limit || !Reaches(&bounds_[node * dimensions_], point)) return limit;
  if (self.second_child != 0) {
    return Search(self.second_child, point, Search(node + 1, point, limit));
  }
  for (size_t i = self.begin; i < self.end; ++i) {
    if (labels_[i] < limit && Reaches(&corners_[i * dimensions_], point)) limit = labels_[i];
  }
  return limit;
}

bool CoverTree::Reaches(const double* corner, const double* point) {
  ++visits_;
  bool reaches = true;
  for (size_t i = 0; i < dimensions_; ++i) reaches &= corner[i] >= point[i];
  return reaches;
}

}  // namespace paretod
