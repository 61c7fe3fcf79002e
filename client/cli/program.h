#pragma once

#include <string>
#include <vector>

namespace paretod::cli {

// Runs `pareto` with the words after its name, and returns the exit code.
int RunProgram(std::vector<std::string> words);

}  // namespace paretod::cli
