#pragma once

#include <span>
#include <string>
#include <string_view>

namespace paretod::plot {

// In pixels, from the top left.
struct Position {
  double x = 0;
  double y = 0;
};

// Of text that is not a title.
inline constexpr double kFontSize = 12;

// A guess, since the reader's fonts are not known.
double TextWidth(std::string_view text, double font_size = kFontSize);

// Cut, with an ellipsis, to about that width.
std::string Shortened(std::string text, double width, double font_size = kFontSize);

// Builds a picture on a white ground from plain elements, which browsers, Inkscape and LaTeX all
// read. Texts are escaped. A style is a list of attributes, and never comes from a user.
class Svg {
 public:
  enum class Anchor { kStart, kMiddle, kEnd };

  Svg(double width, double height, std::string_view title);

  // Until EndGroup, elements inherit the style.
  void BeginGroup(std::string_view name, std::string_view style);
  void EndGroup();

  void Line(std::span<const Position> points, std::string_view style = {});
  void Line(Position from, Position to, std::string_view style = {});
  void Rectangle(Position corner, double width, double height, std::string_view style);
  // A browser shows `hint` when the pointer rests on it.
  void Dot(Position centre, double radius, std::string_view style = {}, std::string_view hint = {});
  // `angle` turns it clockwise, in degrees.
  void Text(Position baseline, std::string_view text, Anchor anchor, std::string_view style = {},
            double angle = 0);

  std::string Finish() &&;

 private:
  std::string text_;
};

}  // namespace paretod::plot
