#pragma once

#include <span>
#include <string>
#include <vector>

namespace paretod::cli {

// What the last of the words after "pareto" may become, going by the commands' declarations. It is
// empty where the shell should offer file names.
std::vector<std::string> Complete(std::span<const std::string> words);

}  // namespace paretod::cli
