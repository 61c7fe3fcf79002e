#pragma once

// A study and its message. FromWire takes any message, but checks only that it can be translated:
// whether the study makes sense is for core/search/validation.h to say.

#include <span>

#include <absl/status/statusor.h>

#include "core/study/study.h"

namespace google::protobuf {
class Struct;
}  // namespace google::protobuf

namespace paretod::v1 {
class Study;
}  // namespace paretod::v1

namespace paretod::wire {

v1::Study ToWire(const Study& study);
// An error names the field as a study file would. An empty list among the parameters becomes a
// NumberList, though it may have been an empty NumberTable.
absl::StatusOr<Study> FromWire(const v1::Study& message);

// A valid design by name: {"width": 12.5, "steel": "S235", "cell": [true, false]}.
google::protobuf::Struct DesignByName(std::span<const Variable> variables,
                                      std::span<const double> design);

// No DesignByName of these variables takes more bytes on the wire.
size_t MostBytesByName(std::span<const Variable> variables);

}  // namespace paretod::wire
