#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/engines/mo_gomea/genome.h"

namespace paretod::mo_gomea {

// The mutual information of each pair of `variables` over the sample, in bits, as a square matrix
// by rows with a zero diagonal. If their alphabets differ in size it is divided by the pair's joint
// entropy, lest the larger alphabets seem linked to everything.
//
// A variable that shows more than 16 levels is counted in 16 bins of neighbouring ones.
std::vector<float> MutualInformation(const Genome& genome, std::span<const Genotype* const> sample,
                                     std::span<const uint32_t> variables);

}  // namespace paretod::mo_gomea
