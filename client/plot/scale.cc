#include "client/plot/scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include "client/plot/labels.h"

namespace paretod::plot {
namespace {

constexpr double kLargest = std::numeric_limits<double>::max();
constexpr double kMostIntervals = 8;
constexpr size_t kMostNames = 16;

// The smallest 1, 2 or 5 times a power of ten that parts the range into few enough intervals.
double RoundStep(double low, double high) {
  const double least = high / kMostIntervals - low / kMostIntervals;
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::vector<double> Multiples(double step, double low, double high) {
  constexpr double kSlack = 1e-9;
  std::vector<double> values;
  const auto last = static_cast<int64_t>(std::floor(high / step + kSlack));
  for (auto i = static_cast<int64_t>(std::ceil(low / step - kSlack)); i <= last; ++i) {
    values.push_back(static_cast<double>(i) * step);
  }
  return values;
}

// Takes the logarithms of the ends.
std::vector<double> RoundPowers(double low, double high) {
  std::vector<double> values;
  const bool few_decades = high - low < 2.5;
  for (const double power : Multiples(std::max(1.0, RoundStep(low, high)), low - 1, high)) {
    for (const double factor : {1, 2, 5}) {
      const double place = power + std::log10(factor);
      if (place >= low && place <= high && (factor == 1 || few_decades)) {
        values.push_back(factor * std::pow(10, power));
      }
    }
  }
  return values;
}

}  // namespace

Scale::Scale(std::span<const double> values, bool logarithmic, double margin) {
  const auto [least, most] = std::ranges::minmax(values);
  logarithmic_ = logarithmic && least > 1e-250 && most < 1e250;
  whole_ = std::ranges::all_of(values, [](double value) { return value == std::trunc(value); });
  low_ = logarithmic_ ? std::log10(least) : least;
  high_ = logarithmic_ ? std::log10(most) : most;
  double pad = margin * high_ - margin * low_;
  // A range that is lost in rounding has no ticks of its own.
  if (high_ - low_ <= std::max(1e-13 * std::abs(low_), 1e-300)) {
    pad = logarithmic_ || std::abs(low_) < 1e-290 ? 1 : std::abs(low_) / 10;
  }
  low_ = std::max(low_ - pad, -kLargest);
  high_ = std::min(high_ + pad, kLargest);
}

Scale::Scale(std::vector<std::string> names)
    : low_(-0.5), high_(static_cast<double>(names.size()) - 0.5), names_(std::move(names)) {}

double Scale::Share(double value) const {
  if (logarithmic_) value = std::log10(value);
  return (value / 2 - low_ / 2) / (high_ / 2 - low_ / 2);
}

std::vector<Tick> Scale::Ticks() const {
  std::vector<Tick> ticks;
  const auto add = [&](double value, double resolution) {
    ticks.push_back(
        {Share(value), absl::StrReplaceAll(RoundedLabel(value, resolution), {{"-", "−"}})});
  };
  if (!names_.empty()) {
    for (size_t i = 0; i < names_.size(); i += (names_.size() - 1) / kMostNames + 1) {
      ticks.push_back({Share(static_cast<double>(i)), names_[i]});
    }
  } else if (logarithmic_ && high_ - low_ > 1) {
    for (const double value : RoundPowers(low_, high_)) add(value, value / 2);
  } else {
    const double low = logarithmic_ ? std::pow(10, low_) : low_;
    const double high = logarithmic_ ? std::pow(10, high_) : high_;
    const double step = std::max(RoundStep(low, high), whole_ ? 1.0 : 0.0);
    for (const double value : Multiples(step, low, high)) add(value, step / 2);
  }
  return ticks;
}

std::string Colour(double share) {
  // Stops of viridis (van der Walt and Smith, CC0), without its palest end, which white drowns.
  constexpr std::array<std::array<double, 3>, 5> kStops = {
      {{68, 1, 84}, {62, 76, 138}, {37, 132, 142}, {59, 187, 117}, {194, 223, 35}}};
  const double place = std::clamp(share, 0.0, 1.0) * (kStops.size() - 1);
  const size_t below = std::min(static_cast<size_t>(place), kStops.size() - 2);
  std::string colour = "#";
  for (size_t channel = 0; channel < 3; ++channel) {
    const double level = std::lerp(kStops[below][channel], kStops[below + 1][channel],
                                   place - static_cast<double>(below));
    absl::StrAppendFormat(&colour, "%02x", std::lround(level));
  }
  return colour;
}

}  // namespace paretod::plot
