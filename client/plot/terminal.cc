#include "client/plot/terminal.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <absl/strings/str_cat.h>

#include "client/plot/labels.h"
#include "core/indicators/point_set.h"

namespace paretod {
namespace {

// Characters of two by four dots.
class BrailleCanvas {
 public:
  BrailleCanvas(size_t columns, size_t rows) : cells_(rows, std::vector<uint8_t>(columns)) {}

  // Both run from 0 to 1.
  void Mark(double right, double up) {
    constexpr uint8_t kDots[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    const size_t x = Nearest(right, 2 * cells_.front().size());
    const size_t y = Nearest(1 - up, 4 * cells_.size());
    cells_[y / 4][x / 2] |= kDots[y % 4][x % 2];
  }

  std::string Line(size_t row) const {
    std::string line;
    for (const uint8_t dots : cells_[row]) {
      // U+2800 plus the dots, in UTF-8.
      const char glyph[] = {'\xe2', static_cast<char>(0xa0 | dots >> 6),
                            static_cast<char>(0x80 | (dots & 0x3f)), '\0'};
      line += dots == 0 ? " " : glyph;
    }
    return line.substr(0, line.find_last_not_of(' ') + 1);
  }

 private:
  static size_t Nearest(double share, size_t dots) {
    return static_cast<size_t>(std::lround(share * static_cast<double>(dots - 1)));
  }

  std::vector<std::vector<uint8_t>> cells_;
};

struct EndLabels {
  EndLabels(const Extent& extent, size_t objective) {
    const double resolution = extent.nadir[objective] / 100 - extent.ideal[objective] / 100;
    low = RoundedLabel(extent.ideal[objective], resolution);
    if (resolution > 0) high = RoundedLabel(extent.nadir[objective], resolution);
  }

  std::string low;
  std::string high;  // empty if all values are equal
};

std::string RightAligned(const std::string& text, size_t width) {
  return std::string(width - std::min(width, text.size()), ' ') + text;
}

}  // namespace

std::string TerminalScatter(const Study& study, std::span<const Evaluation> front,
                            TerminalSize size) {
  if (front.empty() || study.objectives.size() < 2) return "";
  PointSet points;
  for (const Evaluation& design : front) {
    points.push_back({design.outputs.objectives[0], design.outputs.objectives[1]});
  }
  const Extent extent = Extent::Of(points);
  const EndLabels x(extent, 0);
  const EndLabels y(extent, 1);

  constexpr int kLinesOfText = 4;
  const size_t margin = std::max(y.low.size(), y.high.size()) + 1;
  const size_t columns = std::max(size.columns - static_cast<int>(margin) - 1, 8);
  const size_t rows = std::max(size.rows - kLinesOfText, 2);
  BrailleCanvas canvas(columns, rows);
  for (const std::vector<double>& point : extent.Scale(points)) canvas.Mark(point[0], point[1]);

  std::string text = AxisTitle(study.objectives[1]) + "\n";
  for (size_t row = 0; row < rows; ++row) {
    const std::string label = row == 0 ? y.high : row + 1 == rows ? y.low : "";
    absl::StrAppend(&text, RightAligned(label + " ", margin), label.empty() ? "│" : "┤",
                    canvas.Line(row), "\n");
  }
  const std::string indent(margin, ' ');
  absl::StrAppend(&text, indent, "└");
  for (size_t column = 0; column < columns; ++column) text += "─";
  absl::StrAppend(&text, "\n", indent, " ", x.low);
  if (!x.high.empty())
    text += RightAligned(" " + x.high, columns - std::min(columns, x.low.size()));
  absl::StrAppend(&text, "\n", indent, " ", AxisTitle(study.objectives[0]), "\n");
  return text;
}

}  // namespace paretod
