#include "core/expressions/expression.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <muParser.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/expressions/formula.h"

namespace paretod {
namespace {

using expressions::Formula;
using expressions::Input;

// A fixed list, because later versions of muparser add functions such as rnd().
std::vector<std::string> AllowedFunctions() {
  return {"abs",   "sqrt", "min",  "max", "sum",   "avg",  "exp",   "log",   "ln",   "log2",
          "log10", "sin",  "cos",  "tan", "asin",  "acos", "atan",  "atan2", "sinh", "cosh",
          "tanh",  "sign", "rint", "pow", "floor", "ceil", "round", "mod",   "hypot"};
}

void AddFunctions(mu::Parser& parser) {
  parser.DefineFun("floor", +[](double x) { return std::floor(x); });
  parser.DefineFun("ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun("round", +[](double x) { return std::round(x); });
  parser.DefineFun("pow", +[](double x, double y) { return std::pow(x, y); });
  parser.DefineFun("mod", +[](double x, double y) { return x - y * std::floor(x / y); });
  parser.DefineFun("hypot", +[](double x, double y) { return std::hypot(x, y); });
}

// muparser's own messages quote the formula, which the user never wrote.
std::string Explain(const mu::ParserError& error, const Formula& formula) {
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      return "it ends where a value should follow";
    case mu::ecTOO_FEW_PARAMS:
      return Quoted(error.GetToken()) + " needs more arguments";
    case mu::ecTOO_MANY_PARAMS:
      return Quoted(error.GetToken()) + " has too many arguments";
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
      return "\"?\" and \":\" do not pair up; write condition ? value : other";
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      return "a comma is out of place; write decimals with a point";
    case mu::ecEXPRESSION_TOO_LONG:
      return "it has too many terms; shorten it";
    default:
      break;
  }
  const auto offset = static_cast<size_t>(std::max(error.GetPos(), 0));
  const auto after =
      std::ranges::upper_bound(formula.origins, offset, {}, &Formula::Origin::offset);
  return "the arithmetic makes no sense near " + Quoted(std::prev(after)->source);
}

}  // namespace

struct Expression::Program {
  std::vector<Input> inputs;
  std::vector<double> values;  // of the inputs; the parser points at them
  size_t cost = 0;
  mu::Parser parser;
};

absl::StatusOr<Expression> Expression::Compile(std::string_view text, const Scope& scope) {
  PARETOD_ASSIGN_OR_RETURN(const Formula formula,
                           expressions::Translate(text, scope, AllowedFunctions()));
  auto program = std::make_unique<Program>();
  program->inputs = formula.inputs;
  program->values.resize(formula.inputs.size());
  program->cost = formula.origins.size();
  for (const Input& input : formula.inputs) program->cost += input.count;
  try {
    mu::Parser& parser = program->parser;
    // Its optimiser regroups terms, which rounds otherwise than the user's own code would.
    parser.EnableOptimizer(false);
    AddFunctions(parser);
    for (size_t i = 0; i < program->values.size(); ++i) {
      parser.DefineVar(Formula::InputName(i), &program->values[i]);
    }
    parser.SetExpr(formula.text);
    parser.Eval();  // the first evaluation parses
  } catch (const mu::ParserError& error) {
    return absl::InvalidArgumentError(Explain(error, formula));
  }
  return Expression(std::move(program));
}

Expression::Expression(std::unique_ptr<Program> program) : program_(std::move(program)) {}
Expression::Expression(Expression&&) noexcept = default;
Expression& Expression::operator=(Expression&&) noexcept = default;
Expression::~Expression() = default;

double Expression::Evaluate(std::span<const double> design) const {
  for (size_t i = 0; i < program_->inputs.size(); ++i) {
    program_->values[i] = program_->inputs[i].Read(design);
  }
  return program_->parser.Eval();
}

std::vector<size_t> Expression::Places() const {
  std::vector<size_t> places;
  for (const Input& input : program_->inputs) {
    for (size_t i = 0; i < input.count; ++i) places.push_back(input.first_place + i);
  }
  std::ranges::sort(places);
  places.erase(std::ranges::unique(places).begin(), places.end());
  return places;
}

size_t Expression::cost() const { return program_->cost; }

}  // namespace paretod
