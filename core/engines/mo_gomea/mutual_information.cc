#include "core/engines/mo_gomea/mutual_information.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace paretod::mo_gomea {
namespace {

constexpr size_t kMostSymbols = 16;

// One variable over the sample.
struct Column {
  std::vector<uint8_t> symbols;
  size_t alphabet = 0;
  // With an alphabet of two, the symbols again as a bit set, and how many are 1.
  std::vector<uint64_t> bits;
  size_t ones = 0;
  double entropy = 0;
};

// Entropies from counts in a sample of one size, with p·log p looked up.
class Entropies {
 public:
  explicit Entropies(size_t sample_size) : terms_(sample_size + 1) {
    for (size_t count = 1; count <= sample_size; ++count) {
      const double share = static_cast<double>(count) / static_cast<double>(sample_size);
      terms_[count] = -share * std::log2(share);
    }
  }

  double OfPair(const Column& a, const Column& b) {
    return a.alphabet == 2 && b.alphabet == 2 ? OfBits(a, b) : OfSymbols(a, b);
  }

 private:
  double OfBits(const Column& a, const Column& b) const {
    size_t both = 0;
    for (size_t word = 0; word < a.bits.size(); ++word) {
      both += std::popcount(a.bits[word] & b.bits[word]);
    }
    const size_t neither = a.symbols.size() + both - a.ones - b.ones;
    return terms_[both] + terms_[a.ones - both] + terms_[b.ones - both] + terms_[neither];
  }

  double OfSymbols(const Column& a, const Column& b) {
    const size_t size = a.symbols.size();
    for (size_t row = 0; row < size; ++row) ++counts_[a.symbols[row]][b.symbols[row]];
    double entropy = 0;
    for (size_t row = 0; row < size; ++row) {
      uint32_t& count = counts_[a.symbols[row]][b.symbols[row]];
      entropy += terms_[count];
      count = 0;
    }
    return entropy;
  }

  std::vector<double> terms_;
  std::array<std::array<uint32_t, kMostSymbols>, kMostSymbols> counts_{};  // zero between calls
};

// The levels that the sample shows, in increasing order.
std::vector<int64_t> LevelsShown(const Genome& genome, std::span<const Genotype* const> sample,
                                 size_t variable) {
  std::vector<int64_t> shown;
  for (const Genotype* genes : sample) {
    const int64_t level = genome.Get(*genes, variable);
    const auto place = std::ranges::lower_bound(shown, level);
    if (place == shown.end() || *place != level) shown.insert(place, level);
    if (std::ssize(shown) == genome.axis(variable).levels) break;
  }
  return shown;
}

Column ReadColumn(const Genome& genome, std::span<const Genotype* const> sample, size_t variable) {
  const std::vector<int64_t> shown = LevelsShown(genome, sample, variable);
  Column column;
  column.alphabet = std::min(shown.size(), kMostSymbols);
  if (column.alphabet < 2) return column;
  column.symbols.reserve(sample.size());
  for (const Genotype* genes : sample) {
    size_t symbol = std::ranges::lower_bound(shown, genome.Get(*genes, variable)) - shown.begin();
    if (shown.size() > kMostSymbols) symbol = symbol * kMostSymbols / shown.size();
    column.symbols.push_back(static_cast<uint8_t>(symbol));
  }
  if (column.alphabet > 2) return column;
  column.bits.resize((sample.size() + 63) / 64);
  for (size_t row = 0; row < sample.size(); ++row) {
    column.bits[row / 64] |= uint64_t{column.symbols[row]} << (row % 64);
    column.ones += column.symbols[row];
  }
  return column;
}

}  // namespace

std::vector<float> MutualInformation(const Genome& genome, std::span<const Genotype* const> sample,
                                     std::span<const uint32_t> variables) {
  const size_t count = variables.size();
  const bool normalise = std::ranges::any_of(variables, [&](uint32_t variable) {
    return genome.axis(variable).levels != genome.axis(variables.front()).levels;
  });
  Entropies entropies(sample.size());
  std::vector<float> matrix(count * count);
  std::vector<std::pair<size_t, Column>> varying;
  for (size_t i = 0; i < count; ++i) {
    Column column = ReadColumn(genome, sample, variables[i]);
    if (column.alphabet < 2) continue;
    column.entropy = entropies.OfPair(column, column);
    for (const auto& [j, other] : varying) {
      const double joint = entropies.OfPair(column, other);
      const double shared = column.entropy + other.entropy - joint;
      matrix[i * count + j] = matrix[j * count + i] =
          static_cast<float>(normalise ? shared / joint : shared);
    }
    varying.emplace_back(i, std::move(column));
  }
  return matrix;
}

}  // namespace paretod::mo_gomea
