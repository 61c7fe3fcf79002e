// Monte Carlo estimates of a union's volume. The error is least where most samples count, so they
// are drawn from whichever is smaller: the box around the union, or all its boxes laid side by side
// (Karp and Luby 1983). The second is what keeps a thin union in many dimensions from being missed.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/base/random.h"
#include "core/indicators/boxes.h"
#include "core/indicators/cover_tree.h"

namespace paretod {
namespace {

constexpr int64_t kFewestSamples = 10'000;
constexpr int64_t kMostSamples = 4'000'000;

struct Tally {
  double sampled_volume = 0;
  int64_t samples = 0;
  std::vector<int64_t> hits;  // by the first stage whose union holds the sample
};

// Draws samples until the effort is spent. `stage_of_sample` gives `stages` for a miss.
template <typename Draw>
Tally Sample(const CoverTree& tree, size_t dimensions, size_t stages, int64_t effort,
             Draw stage_of_sample) {
  Tally tally{.hits = std::vector<int64_t>(stages + 1)};
  const auto spent = [&] {
    return (tree.visits() + 3 * tally.samples) * static_cast<int64_t>(dimensions + 6);
  };
  for (; tally.samples < kFewestSamples || (tally.samples < kMostSamples && spent() < effort);
       ++tally.samples) {
    ++tally.hits[stage_of_sample()];
  }
  return tally;
}

void DrawWithin(std::span<const double> sides, Random& random, std::vector<double>& point) {
  for (size_t i = 0; i < sides.size(); ++i) point[i] = sides[i] * random.Uniform();
}

Tally SampleEnclosure(const Boxes& boxes, std::span<const size_t> stage_of_box, size_t stages,
                      std::span<const double> enclosure, int64_t effort) {
  CoverTree tree(boxes.sides(), stage_of_box, boxes.dimensions());
  Random random(1);
  std::vector<double> point(boxes.dimensions());
  Tally tally = Sample(tree, boxes.dimensions(), stages, effort, [&] {
    DrawWithin(enclosure, random, point);
    return tree.LowestCover(point, stages);
  });
  tally.sampled_volume = BoxVolume(enclosure);
  return tally;
}

// A sample counts only for the first box that holds it, so that overlaps count once.
Tally SampleEachBox(const Boxes& boxes, std::span<const size_t> stage_of_box, size_t stages,
                    std::span<const double> running_volume, int64_t effort) {
  std::vector<size_t> indices(boxes.size());
  std::iota(indices.begin(), indices.end(), 0);
  CoverTree tree(boxes.sides(), indices, boxes.dimensions());
  Random random(1);
  std::vector<double> point(boxes.dimensions());
  Tally tally = Sample(tree, boxes.dimensions(), stages, effort, [&] {
    const double place = random.Uniform() * running_volume.back();
    const size_t box = std::upper_bound(running_volume.begin(), running_volume.end() - 1, place) -
                       running_volume.begin();
    DrawWithin(boxes[box], random, point);
    return tree.LowestCover(point, box) == box ? stage_of_box[box] : stages;
  });
  tally.sampled_volume = running_volume.back();
  return tally;
}

// For a union that overflows, of which no share can be taken.
std::vector<Volume> InfiniteUnlessEmpty(std::span<const size_t> counts) {
  std::vector<Volume> volumes;
  volumes.reserve(counts.size());
  for (const size_t count : counts) {
    volumes.push_back(
        {.value = count == 0 ? 0 : std::numeric_limits<double>::infinity(), .estimated = true});
  }
  return volumes;
}

}  // namespace

std::vector<Volume> EstimateUnionVolumes(const Boxes& boxes, std::span<const size_t> counts,
                                         int64_t effort) {
  if (boxes.size() == 0) return std::vector<Volume>(counts.size());
  std::vector<size_t> stage_of_box;
  for (size_t stage = 0; stage < counts.size(); ++stage) stage_of_box.resize(counts[stage], stage);

  std::vector<double> enclosure(boxes.dimensions());
  std::vector<double> running_volume;
  for (size_t box = 0; box < boxes.size(); ++box) {
    std::ranges::transform(enclosure, boxes[box], enclosure.begin(), std::ranges::max);
    running_volume.push_back((box == 0 ? 0 : running_volume.back()) + BoxVolume(boxes[box]));
  }
  if (!std::isfinite(BoxVolume(enclosure)) && !std::isfinite(running_volume.back())) {
    return InfiniteUnlessEmpty(counts);
  }
  const Tally tally =
      BoxVolume(enclosure) < running_volume.back()
          ? SampleEnclosure(boxes, stage_of_box, counts.size(), enclosure, effort)
          : SampleEachBox(boxes, stage_of_box, counts.size(), running_volume, effort);

  std::vector<Volume> volumes;
  const auto samples = static_cast<double>(tally.samples);
  int64_t hits = 0;
  for (size_t stage = 0; stage < counts.size(); ++stage) {
    hits += tally.hits[stage];
    const double share = static_cast<double>(hits) / samples;
    volumes.push_back(
        {.value = tally.sampled_volume * share,
         .estimated = true,
         .standard_error = tally.sampled_volume * std::sqrt(share * (1 - share) / samples)});
  }
  return volumes;
}

}  // namespace paretod
