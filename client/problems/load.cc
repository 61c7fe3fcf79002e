#include "client/problems/load.h"

#include "core/problems/catalogue.h"

namespace paretod {

absl::StatusOr<Problem> LoadProblem(std::string_view name, const std::string& /*constants*/) {
  return FindProblem(name);
}

}  // namespace paretod
