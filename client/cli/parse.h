#pragma once

#include <string>
#include <vector>

#include <absl/status/status.h>

#include "client/cli/syntax.h"

namespace paretod::cli {

// Stores the words that follow a command's name, and the environment's values for options that
// they leave out, in the targets of the syntax. Options and arguments may come in any order.
absl::Status Parse(const Syntax& syntax, std::vector<std::string> words);

}  // namespace paretod::cli
