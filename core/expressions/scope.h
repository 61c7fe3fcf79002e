#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/space/variable.h"

namespace paretod {

// The variables that expressions may name. They must outlive the scope, but not the expressions.
class Scope {
 public:
  struct Entry {
    const Variable* variable = nullptr;
    size_t first_place = 0;  // in a design
  };

  explicit Scope(std::span<const Variable> variables);

  // Null if there is no such variable.
  const Entry* Find(std::string_view name) const;
  std::vector<std::string> Names() const;

 private:
  std::map<std::string_view, Entry> entries_;
};

}  // namespace paretod
