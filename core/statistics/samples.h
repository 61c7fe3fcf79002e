#pragma once

#include <span>
#include <vector>

namespace paretod {

// One figure from each of several runs. Never empty, and never NaN.
using Sample = std::vector<double>;

double Mean(std::span<const double> values);

// Interpolates linearly between the sorted values. A share of 0.5 gives the median.
double Quantile(Sample sample, double share);

// The share of the runs that reach the threshold: the probability of attainment of Hadka and Reed
// (2013).
double Attainment(const Sample& sample, double threshold);

}  // namespace paretod
