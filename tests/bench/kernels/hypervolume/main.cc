// Our side of compare.py. `bench_hypervolume OBJECTIVES POINTS` reads sets of points as raw doubles
// from standard input, and prints the CPU seconds that their hypervolumes took, and their sum.

#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

#include "core/indicators/hypervolume.h"

namespace {

bool Read(paretod::PointSet& points) {
  for (std::vector<double>& point : points) {
    if (std::fread(point.data(), sizeof(double), point.size(), stdin) != point.size()) return false;
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::vector<double> reference(std::stoul(argv[1]), 1.1);
  std::vector<paretod::PointSet> sets;
  for (paretod::PointSet points(std::stoul(argv[2]), reference); Read(points);) {
    sets.push_back(points);
  }
  double sum = 0;
  const std::clock_t start = std::clock();
  for (const paretod::PointSet& points : sets) sum += paretod::ExactHypervolume(points, reference);
  std::printf("%.17g %.17g\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, sum);
}
