#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/archive/solution.h"
#include "core/space/axis.h"

namespace paretod::mo_gomea {

// The level of each variable, packed into as few bits as it needs.
using Genotype = std::vector<uint64_t>;

// A solution whose point is empty, since the genes stand for it.
struct Individual : Solution {
  void Persist(StateStream& stream) {  // NOLINT(bugprone-derived-method-*): extends it
    Solution::Persist(stream);
    stream(genes);
  }

  Genotype genes;
};

// Reads and writes the genotypes of one space, all of whose axes are discrete.
class Genome {
 public:
  explicit Genome(std::vector<Axis> axes);

  size_t size() const { return axes_.size(); }
  size_t word_count() const { return top_bits_.size(); }
  const std::vector<Axis>& axes() const { return axes_; }
  const Axis& axis(size_t variable) const { return axes_[variable]; }

  int64_t Get(const Genotype& genes, size_t variable) const {
    const Field& field = fields_[variable];
    return static_cast<int64_t>((genes[field.word] & field.mask) >> field.shift);
  }

  void Set(Genotype& genes, size_t variable, int64_t level) const {
    const Field& field = fields_[variable];
    uint64_t& word = genes[field.word];
    word = (word & ~field.mask) | (static_cast<uint64_t>(level) << field.shift);
  }

  void Copy(const Genotype& from, size_t variable, Genotype& to) const {
    const Field& field = fields_[variable];
    to[field.word] ^= (from[field.word] ^ to[field.word]) & field.mask;
  }

  Genotype Pack(const Point& point) const;
  Point Unpack(const Genotype& genes) const;
  Individual Pack(const Solution& solution) const;
  Solution Unpack(const Individual& individual) const;

  // In how many variables the two differ.
  size_t HammingDistance(const Genotype& a, const Genotype& b) const;

 private:
  struct Field {
    uint32_t word = 0;
    uint32_t shift = 0;
    uint64_t mask = 0;
  };

  std::vector<Axis> axes_;
  std::vector<Field> fields_;
  // For each word, the highest bit of each field, and the fields' other bits.
  std::vector<uint64_t> top_bits_;
  std::vector<uint64_t> lower_bits_;
};

}  // namespace paretod::mo_gomea
