#include <cmath>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>

#include "client/plot/chart.h"
#include "client/plot/figures.h"
#include "client/plot/labels.h"

namespace paretod::plot {
namespace {

// Keeps a file small however many points there are, by drawing one dot on each pixel.
class Coverage {
 public:
  bool Claim(Position at) { return taken_.emplace(std::lround(at.x), std::lround(at.y)).second; }

 private:
  std::set<std::pair<int64_t, int64_t>> taken_;
};

class Scatter {
 public:
  Scatter(const Study& study, std::span<const Evaluation> front, const PointSet& dominated,
          const Options& options)
      : study_(study),
        front_(front),
        dominated_(dominated),
        options_(options),
        colour_(options.colour ? std::optional(AxisOf(*options.colour, {}, 0)) : std::nullopt),
        chart_(HeadingOf(), AxisOf(options.x, dominated), AxisOf(options.y, dominated), colour_) {}

  std::string Draw() && {
    DrawDominated();
    DrawFront();
    DrawMarks();
    return std::move(chart_.svg()).Finish();
  }

 private:
  Axis AxisOf(size_t objective, const PointSet& others, double margin = 0.04) const {
    std::vector<double> values;
    for (const std::span<const Evaluation> designs : {front_, options_.marked}) {
      for (const Evaluation& design : designs)
        values.push_back(design.outputs.objectives[objective]);
    }
    for (const std::vector<double>& point : others) values.push_back(point[objective]);
    return {AxisTitle(study_.objectives[objective]),
            Scale(values, options_.logarithmic.contains(objective), margin)};
  }

  Heading HeadingOf() const {
    std::string note = FrontNote(front_.size());
    if (!dominated_.empty())
      absl::StrAppend(&note, ", and ", dominated_.size(), " dominated in grey");
    const std::set<size_t> shown = {options_.x, options_.y, options_.colour.value_or(options_.x)};
    if (shown.size() < study_.objectives.size()) {
      absl::StrAppend(&note, "; ", shown.size(), " of ", study_.objectives.size(),
                      " objectives are shown");
    }
    return {options_.title, {note}};
  }

  Position At(const std::vector<double>& point) const {
    return chart_.At(point[options_.x], point[options_.y]);
  }

  void DrawDominated() {
    chart_.svg().BeginGroup("dominated", R"(fill="#c4c4c4")");
    Coverage coverage;
    for (const std::vector<double>& point : dominated_) {
      const Position at = At(point);
      if (coverage.Claim({at.x / 2, at.y / 2})) chart_.svg().Dot(at, 1.75);
    }
    chart_.svg().EndGroup();
  }

  void DrawFront() {
    const bool crowded = front_.size() > 300;
    chart_.svg().BeginGroup("front", crowded
                                         ? R"(fill="#0072b2")"
                                         : R"(fill="#0072b2" stroke="white" stroke-width="0.5")");
    Coverage coverage;
    for (const Evaluation& design : front_) {
      const std::vector<double>& point = design.outputs.objectives;
      if (!coverage.Claim(At(point))) continue;
      const std::string style =
          colour_ ? "fill=\"" + Colour(colour_->scale.Share(point[*options_.colour])) + "\"" : "";
      chart_.svg().Dot(At(point), crowded ? 2.25 : 4, style, absl::StrCat("id ", design.id));
    }
    chart_.svg().EndGroup();
  }

  void DrawMarks() {
    // Labels go on the dominated side, where the front leaves room, unless that is off the page.
    const bool below = study_.objectives[options_.y].maximise;
    chart_.svg().BeginGroup("marked", absl::StrCat("fill=\"", kMarkColour, "\""));
    for (const Evaluation& design : options_.marked) {
      const Position at = At(design.outputs.objectives);
      const bool left =
          study_.objectives[options_.x].maximise ? at.x > 0.25 * kWidth : at.x > 0.75 * kWidth;
      chart_.svg().Dot(at, 7,
                       absl::StrCat(R"(fill="none" stroke-width="2" stroke=")", kMarkColour, "\""));
      chart_.svg().Text({at.x + (left ? -10 : 10), at.y + (below ? 16 : -8)},
                        absl::StrCat("id ", design.id),
                        left ? Svg::Anchor::kEnd : Svg::Anchor::kStart, R"(font-weight="bold")");
    }
    chart_.svg().EndGroup();
  }

  const Study& study_;
  std::span<const Evaluation> front_;
  const PointSet& dominated_;
  const Options& options_;
  std::optional<Axis> colour_;
  Chart chart_;
};

}  // namespace

std::string FrontFigure(const Study& study, std::span<const Evaluation> front,
                        const PointSet& dominated, const Options& options) {
  return Scatter(study, front, dominated, options).Draw();
}

}  // namespace paretod::plot
