#pragma once

// A study as text: the JSON form of paretod.v1.Study, with field names as in the .proto. Numbers
// read back exactly.

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/study/study.h"

namespace paretod::wire {

absl::StatusOr<std::string> StudyToJson(const Study& study);
absl::StatusOr<Study> StudyFromJson(std::string_view json);

}  // namespace paretod::wire
