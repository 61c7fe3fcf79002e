#include "dashboard/html.h"

namespace paretod::dashboard {

// Written by bundle.mjs.
extern const char kBeforeData[];
extern const char kAfterData[];

std::string LiveHtml() { return ReportHtml("null"); }

std::string ReportHtml(std::string_view json) {
  std::string html = kBeforeData;
  for (const char character : json) {
    // In JSON this can only stand in a string, from which it could end the script element.
    if (character == '<') {
      html += "\\u003c";
    } else {
      html += character;
    }
  }
  return html + kAfterData;
}

}  // namespace paretod::dashboard
