#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include "client/plot/chart.h"
#include "client/plot/figures.h"
#include "client/plot/labels.h"
#include "core/choice/subset.h"

namespace paretod::plot {
namespace {

using Anchor = Svg::Anchor;

constexpr size_t kMostLines = 400;
constexpr size_t kMostVariables = 40;
constexpr double kNarrowestColumn = 96;

// One upright axis.
struct Column {
  double ShareOf(const Evaluation& design) const {
    return scale.Share(is_objective ? design.outputs.objectives[index] : design.design[index]);
  }

  bool is_objective = false;
  size_t index = 0;
  std::vector<std::string> title;  // a line each
  Scale scale;
};

std::vector<Column> ColumnsOf(const Study& study, std::span<const Evaluation> front,
                              const Options& options) {
  const auto values = [&](const auto& value_of) {
    std::vector<double> all;
    for (const std::span<const Evaluation> designs : {front, options.marked}) {
      for (const Evaluation& design : designs) all.push_back(value_of(design));
    }
    return all;
  };
  std::vector<Column> columns;
  for (const Objective& objective : study.objectives) {
    const size_t i = columns.size();
    columns.push_back(
        {true,
         i,
         {objective.name, objective.unit, objective.maximise ? "maximised" : "minimised"},
         Scale(values([i](const Evaluation& it) { return it.outputs.objectives[i]; }),
               options.logarithmic.contains(i), 0)});
  }
  size_t place = 0;
  for (const Variable& variable : options.variables ? study.variables : std::vector<Variable>()) {
    for (size_t element = 0; element < variable.size() && place < kMostVariables;
         ++element, ++place) {
      const std::vector<std::string> names = variable.type == Variable::Type::kBool
                                                 ? std::vector<std::string>{"false", "true"}
                                                 : variable.choices;
      const auto value_of = [place](const Evaluation& it) { return it.design[place]; };
      columns.push_back(
          {false,
           place,
           {variable.ElementName(element), variable.unit},
           names.empty() ? Scale(values(value_of), variable.log_scale, 0) : Scale(names)});
    }
  }
  return columns;
}

class Parallel {
 public:
  Parallel(const Study& study, std::span<const Evaluation> front, const Options& options)
      : study_(study),
        front_(front),
        options_(options),
        columns_(ColumnsOf(study, front, options)),
        spacing_(std::max(kNarrowestColumn, (kWidth - 2 * kMargin) / columns_.size())),
        svg_(width(), kHeight, options.title) {}

  std::string Draw() && {
    top_ = HeadingOf().Draw(svg_, width()) + kFontSize;
    DrawLines();
    DrawMarks();
    for (size_t i = 0; i < columns_.size(); ++i) DrawAxis(i);
    return std::move(svg_).Finish();
  }

 private:
  static constexpr double kBottom = kHeight - kMargin - 4.5 * kFontSize;

  double width() const { return 2 * kMargin + spacing_ * static_cast<double>(columns_.size()); }
  size_t colour() const { return options_.colour.value_or(0); }

  Position At(size_t column, double share) const {
    return {kMargin + spacing_ * (static_cast<double>(column) + 0.5),
            std::lerp(kBottom, top_, share)};
  }

  std::vector<Position> Path(const Evaluation& design) const {
    std::vector<Position> path;
    path.reserve(columns_.size());
    for (size_t i = 0; i < columns_.size(); ++i) path.push_back(At(i, columns_[i].ShareOf(design)));
    return path;
  }

  Heading HeadingOf() const {
    std::string note = FrontNote(front_.size());
    if (front_.size() > kMostLines) absl::StrAppend(&note, ", thinned to ", kMostLines);
    if (options_.variables && study_.DesignSize() > kMostVariables) {
      absl::StrAppend(&note, "; the first ", kMostVariables, " of ", study_.DesignSize(),
                      " variables");
    }
    return {options_.title, {note + "; coloured by " + study_.objectives[colour()].name}};
  }

  void DrawLines() {
    PointSet points;
    for (const Evaluation& one : front_) points.push_back(study_.Minimised(one.outputs.objectives));
    const std::vector<size_t> shown = SpreadSubset(points, kMostLines);
    const double opacity = std::clamp(6 / std::sqrt(shown.size()), 0.3, 0.9);
    svg_.BeginGroup("front",
                    absl::StrFormat(R"(stroke-width="1.2" stroke-opacity="%.2f")", opacity));
    for (const size_t i : shown) {
      svg_.Line(Path(front_[i]),
                "stroke=\"" + Colour(columns_[colour()].ShareOf(front_[i])) + "\"");
    }
    svg_.EndGroup();
  }

  void DrawAxis(size_t index) {
    const Column& column = columns_[index];
    svg_.BeginGroup("axis", "");
    svg_.Line(At(index, 0), At(index, 1), kAxisStyle);
    for (const Tick& tick : column.scale.Ticks()) {
      const Position at = At(index, tick.share);
      const std::string label =
          Shortened(tick.label, index == 0 ? spacing_ / 2 + 8 : spacing_ - 16, 11);
      svg_.Line({at.x - 4, at.y}, at, kAxisStyle);
      // First a halo, which keeps the label legible over the lines.
      for (const char* style :
           {R"(font-size="11" stroke="white" stroke-width="3" stroke-linejoin="round")",
            R"(font-size="11")"}) {
        svg_.Text({at.x - 7, at.y + 4}, label, Anchor::kEnd, style);
      }
    }
    Position at = {At(index, 0).x, kBottom + 2 * kFontSize};
    for (const std::string& line : column.title) {
      if (line.empty()) continue;
      const bool name = &line == column.title.data();
      svg_.Text(at, Shortened(line, spacing_ - 4), Anchor::kMiddle,
                !name                 ? R"(fill="#555")"
                : column.is_objective ? R"(font-weight="bold")"
                                      : "");
      at.y += kFontSize + 3;
    }
    svg_.EndGroup();
  }

  void DrawMarks() {
    svg_.BeginGroup("marked", absl::StrCat("fill=\"", kMarkColour, R"(" font-weight="bold")"));
    for (const Evaluation& design : options_.marked) {
      const std::vector<Position> path = Path(design);
      svg_.Line(path, absl::StrCat(R"(stroke-width="2.5" stroke=")", kMarkColour, "\""));
      svg_.Text({path.back().x + 6, path.back().y + 4}, absl::StrCat("id ", design.id),
                Anchor::kStart);
    }
    svg_.EndGroup();
  }

  const Study& study_;
  std::span<const Evaluation> front_;
  const Options& options_;
  std::vector<Column> columns_;
  double spacing_;
  Svg svg_;
  double top_ = 0;
};

}  // namespace

std::string ParallelFigure(const Study& study, std::span<const Evaluation> front,
                           const Options& options) {
  return Parallel(study, front, options).Draw();
}

}  // namespace paretod::plot
