#include "client/plot/svg.h"

#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include "core/base/text.h"

namespace paretod::plot {
namespace {

// XML has no way to write control codes, U+FFFE or U+FFFF.
std::string Escaped(std::string_view text) {
  return absl::StrReplaceAll(Printable(text), {{"&", "&amp;"},
                                               {"<", "&lt;"},
                                               {">", "&gt;"},
                                               {"\"", "&quot;"},
                                               {"\ufffe", "\ufffd"},
                                               {"\uffff", "\ufffd"}});
}

std::string Attributes(std::string_view style) {
  return style.empty() ? "" : absl::StrCat(" ", AsAbsl(style));
}

bool ContinuesCharacter(char byte) { return (byte & 0xc0) == 0x80; }

}  // namespace

double TextWidth(std::string_view text, double font_size) {
  double ems = 0;
  for (const char byte : text) {
    // From U+3000 on, most characters are square.
    if (!ContinuesCharacter(byte)) ems += static_cast<unsigned char>(byte) >= 0xe3 ? 1 : 0.57;
  }
  return ems * font_size;
}

std::string Shortened(std::string text, double width, double font_size) {
  if (TextWidth(text, font_size) <= width) return text;
  size_t end = 0;
  for (size_t next = 1; TextWidth(text.substr(0, next), font_size) + font_size <= width; ++next) {
    if (!ContinuesCharacter(text[next])) end = next;
  }
  text.resize(end);
  return text + "…";
}

Svg::Svg(double width, double height, std::string_view title)
    : text_(absl::StrFormat(
          R"(<svg xmlns="http://www.w3.org/2000/svg" width="%1$.0f" height="%2$.0f")"
          R"( viewBox="0 0 %1$.0f %2$.0f" role="img" font-family="Helvetica, Arial, sans-serif")"
          R"( font-size="%3$g" fill="#222">)"
          "\n<title>%4$s</title>\n",
          width, height, kFontSize, Escaped(title))) {
  Rectangle({}, width, height, R"(fill="white")");
}

void Svg::BeginGroup(std::string_view name, std::string_view style) {
  absl::StrAppend(&text_, "<g class=\"", AsAbsl(name), "\"", Attributes(style), ">\n");
}

void Svg::EndGroup() { text_ += "</g>\n"; }

void Svg::Line(std::span<const Position> points, std::string_view style) {
  text_ += "<polyline points=\"";
  for (const Position& point : points) {
    absl::StrAppendFormat(&text_, "%s%.2f,%.2f", &point == points.data() ? "" : " ", point.x,
                          point.y);
  }
  absl::StrAppend(&text_, R"(" fill="none")", Attributes(style), "/>\n");
}

void Svg::Line(Position from, Position to, std::string_view style) {
  const Position ends[] = {from, to};
  Line(ends, style);
}

void Svg::Rectangle(Position corner, double width, double height, std::string_view style) {
  absl::StrAppendFormat(&text_, "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\"%s/>\n",
                        corner.x, corner.y, width, height, Attributes(style));
}

void Svg::Dot(Position centre, double radius, std::string_view style, std::string_view hint) {
  absl::StrAppendFormat(&text_, R"(<circle cx="%.2f" cy="%.2f" r="%g"%s)", centre.x, centre.y,
                        radius, Attributes(style));
  text_ += hint.empty() ? "/>\n" : "><title>" + Escaped(hint) + "</title></circle>\n";
}

void Svg::Text(Position baseline, std::string_view text, Anchor anchor, std::string_view style,
               double angle) {
  absl::StrAppendFormat(&text_, R"(<text x="%.2f" y="%.2f")", baseline.x, baseline.y);
  if (anchor == Anchor::kMiddle) text_ += R"( text-anchor="middle")";
  if (anchor == Anchor::kEnd) text_ += R"( text-anchor="end")";
  if (angle != 0) {
    absl::StrAppendFormat(&text_, " transform=\"rotate(%g %.2f %.2f)\"", angle, baseline.x,
                          baseline.y);
  }
  absl::StrAppend(&text_, Attributes(style), ">", Escaped(text), "</text>\n");
}

std::string Svg::Finish() && { return std::move(text_) + "</svg>\n"; }

}  // namespace paretod::plot
