#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/study/study.h"

namespace paretod::test {

inline Variable Real(std::string name, double min = 0, double max = 1) {
  return {.name = std::move(name), .min = min, .max = max};
}

inline Variable Int(std::string name, double min, double max) {
  return {.name = std::move(name), .type = Variable::Type::kInt, .min = min, .max = max};
}

inline Variable Choice(std::string name, std::vector<std::string> choices) {
  return {.name = std::move(name), .type = Variable::Type::kChoice, .choices = std::move(choices)};
}

inline Variable Bits(std::string name, int64_t count) {
  return {.name = std::move(name), .type = Variable::Type::kBool, .count = count};
}

inline Variable Array(Variable variable, int64_t count) {
  variable.count = count;
  return variable;
}

inline Variable Stepped(Variable variable, double step) {
  variable.step = step;
  return variable;
}

inline Constraint AtMost(const std::string& expression, double max) {
  return {.name = "limit on " + expression.substr(0, 50), .max = max, .expression = expression};
}

inline Constraint Exactly(const std::string& expression, double value) {
  Constraint constraint = AtMost(expression, value);
  constraint.min = value;
  return constraint;
}

inline Study StudyOf(std::vector<Variable> variables, std::vector<Constraint> constraints = {}) {
  return {.variables = std::move(variables),
          .objectives = {{.name = "f"}, {.name = "g"}},
          .constraints = std::move(constraints),
          .engine = "borg",
          .seed = 1};
}

}  // namespace paretod::test
