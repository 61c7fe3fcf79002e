#pragma once

#include <absl/status/status.h>

#include "server/main/flags.h"

namespace paretod {

// Puts the server together, and runs it until it is told to stop.
absl::Status Serve(const Flags& flags);

}  // namespace paretod
