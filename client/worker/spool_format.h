#pragma once

// A spool file is one JSON object, so that a person can rescue a result by hand.

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "client/worker/spool.h"

namespace paretod::worker {

std::string FormatUnsettled(const Unsettled& unsettled);
absl::StatusOr<Unsettled> ParseUnsettled(std::string_view text);

}  // namespace paretod::worker
