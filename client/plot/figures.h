#pragma once

// Figures of a session, each a whole SVG file. Objectives go by their index in the study.

#include <cstddef>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "core/indicators/point_set.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"
#include "core/trial/arrivals.h"

namespace paretod::plot {

struct Options {
  std::string title;
  size_t x = 0;
  size_t y = 1;
  std::optional<size_t> colour;
  std::set<size_t> logarithmic;
  bool variables = false;              // gives them axes in parallel coordinates
  std::span<const Evaluation> marked;  // stand out, with their ids; none has failed
};

// Two objectives of the front, which must not be empty. `dominated` holds the objectives of designs
// to show in grey, in the user's sign.
std::string FrontFigure(const Study& study, std::span<const Evaluation> front,
                        const PointSet& dominated, const Options& options);

// A line for each design of the front, which must not be empty.
std::string ParallelFigure(const Study& study, std::span<const Evaluation> front,
                           const Options& options);

// The hypervolume against evaluations or, with one objective, its best value. Something must have
// arrived.
std::string ConvergenceFigure(const Study& study, const ArrivalLog& log, const Options& options);

}  // namespace paretod::plot
