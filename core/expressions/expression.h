#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/expressions/scope.h"

namespace paretod {

// Arithmetic on the variables of a design, such as `ribs * gap - width`, `cell[3] + sum(cell)` or
// `steel == "S235" ? 235 : 355`. A name that is not one word goes in backticks. There is no
// assignment, state or randomness, so a design always gives the same value.
class Expression {
 public:
  // An error says what is wrong with the text and how to mend it.
  static absl::StatusOr<Expression> Compile(std::string_view text, const Scope& scope);

  Expression(Expression&&) noexcept;
  Expression& operator=(Expression&&) noexcept;
  ~Expression();

  // NaN or infinite where the arithmetic is undefined. Call it from one thread at a time.
  double Evaluate(std::span<const double> design) const;

  // The places of a design that it reads, in increasing order.
  std::vector<size_t> Places() const;

  // Roughly how many operations one evaluation takes.
  size_t cost() const;

 private:
  struct Program;
  explicit Expression(std::unique_ptr<Program> program);

  std::unique_ptr<Program> program_;
};

}  // namespace paretod
