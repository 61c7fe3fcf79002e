#pragma once

// The page in page/, as one HTML text that needs no other file and no network.

#include <string>
#include <string_view>

namespace paretod::dashboard {

// The page that polls the server which served it.
std::string LiveHtml();

// The page with its data inside it. page/main.ts says what `json` may hold.
std::string ReportHtml(std::string_view json);

}  // namespace paretod::dashboard
