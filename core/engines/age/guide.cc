#include "core/engines/age/guide.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace paretod::age {

Guide::Guide(Scaling scaling, bool gridded, size_t capacity)
    : scaling_(std::move(scaling)),
      gridded_(gridded),
      capacity_(capacity),
      approximation_(scaling_.unit.size()),
      samples_(scaling_.unit.size()) {}

bool Guide::Offer(Columns::Row objectives) {
  std::vector<double>& box = scaled_;
  scaling_.Apply(objectives, box);
  if (gridded_) {
    for (double& value : box) value = std::floor(value);
  }
  const Columns& corners = approximation_.corners();
  corners.LagsBehind(box, gaps_);
  FindAtMost(gaps_, 0, boxes_);
  if (!boxes_.empty()) {
    // If the box is there already, no other covers it.
    corners.Read(boxes_.front(), gaps_);
    return gridded_ && gaps_ == box;
  }
  corners.LeadsOver(box, gaps_);
  FindAtMost(gaps_, 0, boxes_);
  RemoveBoxes();
  if (box_count() >= capacity_) ForgetBestApproximated();
  approximation_.AddCorner(box);
  samples_.Append(objectives);
  return true;
}

void Guide::AddMember(Columns::Row objectives) {
  scaling_.Apply(objectives, scaled_);
  approximation_.AddMember(scaled_);
}

size_t Guide::RemoveWorstMember() {
  const size_t worst = IndexOfSmallest(approximation_.Losses());
  approximation_.RemoveMember(worst);
  return worst;
}

Guide Guide::Rescaled(Scaling scaling) const {
  Guide guide(std::move(scaling), gridded_, capacity_);
  std::vector<double> objectives;
  for (size_t i = 0; i < box_count(); ++i) {
    samples_.Read(i, objectives);
    guide.Offer(objectives);
  }
  return guide;
}

void Guide::RemoveBoxes() {
  std::ranges::sort(boxes_, std::greater());
  for (const size_t box : boxes_) {
    approximation_.RemoveCorner(box);
    samples_.Remove(box);
  }
}

// A member's loss is the largest second gap among its boxes, so those with the smallest decide
// nothing for now. Coarsening the grid instead would blunt the search where objectives are many.
void Guide::ForgetBestApproximated() {
  boxes_.resize(box_count());
  std::iota(boxes_.begin(), boxes_.end(), 0);
  std::ranges::stable_sort(boxes_, {}, [&](size_t box) { return approximation_.SecondGap(box); });
  boxes_.resize(box_count() / 8);
  RemoveBoxes();
}

}  // namespace paretod::age
