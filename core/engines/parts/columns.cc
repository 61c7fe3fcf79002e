#include "core/engines/parts/columns.h"

#include <algorithm>
#include <limits>

#include <Eigen/Core>

namespace paretod {
namespace {

Eigen::Map<const Eigen::ArrayXd> AsArray(std::span<const double> numbers) {
  return {numbers.data(), static_cast<Eigen::Index>(numbers.size())};
}

constexpr auto kSum = [](const auto& a, const auto& b) { return a + b; };
constexpr auto kLarger = [](const auto& a, const auto& b) { return a.max(b); };
constexpr auto kProduct = [](const auto& column, double value) { return column * value; };

// Combines a term for each column. Three columns at a time spare most passes over the results.
template <typename Term, typename Combine>
void Fold(const Columns& rows, Columns::Row point, Term term, Combine combine,
          std::vector<double>& results) {
  results.resize(rows.size());
  Eigen::Map<Eigen::ArrayXd> out(results.data(), static_cast<Eigen::Index>(results.size()));
  const auto at = [&](size_t j) { return term(AsArray(rows.column(j)), point[j]); };
  size_t j = (rows.width() + 2) % 3 + 1;
  if (j == 1) out = at(0);
  if (j == 2) out = combine(at(0), at(1));
  if (j == 3) out = combine(combine(at(0), at(1)), at(2));
  for (; j < rows.width(); j += 3)
    out = combine(combine(out, at(j)), combine(at(j + 1), at(j + 2)));
}

}  // namespace

void Columns::Read(size_t index, std::vector<double>& row) const {
  row.resize(width());
  for (size_t j = 0; j < width(); ++j) row[j] = columns_[j][index];
}

void Columns::Append(Row row) {
  for (size_t j = 0; j < width(); ++j) columns_[j].push_back(row[j]);
}

void Columns::Remove(size_t index) {
  for (std::vector<double>& column : columns_) RemoveUnordered(column, index);
}

void Columns::RemoveInOrder(size_t index) {
  for (std::vector<double>& column : columns_) column.erase(column.begin() + index);
}

void Columns::Clear() {
  for (std::vector<double>& column : columns_) column.clear();
}

void Columns::SquaredDistances(Row point, std::vector<double>& results) const {
  const auto square = [](const auto& column, double value) { return (column - value).square(); };
  Fold(*this, point, square, kSum, results);
}

void Columns::LagsBehind(Row point, std::vector<double>& results) const {
  const auto lag = [](const auto& column, double value) { return column - value; };
  Fold(*this, point, lag, kLarger, results);
}

void Columns::LeadsOver(Row point, std::vector<double>& results) const {
  const auto lead = [](const auto& column, double value) { return value - column; };
  Fold(*this, point, lead, kLarger, results);
}

void Columns::LargestProducts(Row point, std::vector<double>& results) const {
  Fold(*this, point, kProduct, kLarger, results);
}

void Columns::DotProducts(Row point, std::vector<double>& results) const {
  Fold(*this, point, kProduct, kSum, results);
}

double Smallest(std::span<const double> numbers) {
  return numbers.empty() ? std::numeric_limits<double>::infinity() : AsArray(numbers).minCoeff();
}

size_t IndexOfSmallest(std::span<const double> numbers) {
  return std::find(numbers.begin(), numbers.end() - 1, Smallest(numbers)) - numbers.begin();
}

}  // namespace paretod
