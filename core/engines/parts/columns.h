#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "core/base/state_stream.h"

namespace paretod {

// Rows of numbers stored column by column, so that comparing one point with all rows vectorises.
class Columns {
 public:
  using Row = std::span<const double>;

  // `width` must be positive.
  explicit Columns(size_t width) : columns_(width) {}

  size_t width() const { return columns_.size(); }
  size_t size() const { return columns_.front().size(); }
  bool empty() const { return size() == 0; }

  std::span<const double> column(size_t index) const { return columns_[index]; }
  void Read(size_t index, std::vector<double>& row) const;

  void Append(Row row);
  // The last row takes its place.
  void Remove(size_t index);
  // The later rows move up.
  void RemoveInOrder(size_t index);
  void Clear();

  // Each fills `results` with one number for each row.

  // sum of (row[j] - point[j])²
  void SquaredDistances(Row point, std::vector<double>& results) const;
  // max of row[j] - point[j]: at most 0 if the row weakly dominates the point
  void LagsBehind(Row point, std::vector<double>& results) const;
  // max of point[j] - row[j]: at most 0 if the point weakly dominates the row
  void LeadsOver(Row point, std::vector<double>& results) const;
  // max of row[j] * point[j]
  void LargestProducts(Row point, std::vector<double>& results) const;
  // sum of row[j] * point[j]
  void DotProducts(Row point, std::vector<double>& results) const;

  void Persist(StateStream& stream);

 private:
  std::vector<std::vector<double>> columns_;
};

// Removes an element as Columns::Remove does a row, for vectors that run alongside.
template <typename T>
void RemoveUnordered(std::vector<T>& elements, size_t index) {
  if (index + 1 < elements.size()) elements[index] = std::move(elements.back());
  elements.pop_back();
}

// Infinite if there are none.
double Smallest(std::span<const double> numbers);

// The place of the first smallest number. There must be one.
size_t IndexOfSmallest(std::span<const double> numbers);

// Fills `places` with those, in increasing order, at which a number is at most the limit, or at
// most its own limit. It is quickest when they are few.
void FindAtMost(std::span<const double> numbers, double limit, std::vector<size_t>& places);
void FindAtMost(std::span<const double> numbers, std::span<const double> limits,
                std::vector<size_t>& places);

}  // namespace paretod
