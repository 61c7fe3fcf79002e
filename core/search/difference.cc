#include <initializer_list>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>

#include "core/engines/registry.h"
#include "core/search/validation.h"

namespace paretod {
namespace {

using Field = std::optional<std::string>;

Field FirstUnequal(std::initializer_list<std::pair<const char*, bool>> comparisons) {
  for (const auto& [field, equal] : comparisons) {
    if (!equal) return field;
  }
  return std::nullopt;
}

Field Compare(const Variable& a, const Variable& b) {
  const bool is_int = a.type == Variable::Type::kInt;
  const bool ranged = is_int || a.type == Variable::Type::kReal;
  return FirstUnequal(
      {{"name", a.name == b.name},
       {"type", a.type == b.type},
       {"min", !ranged || a.min == b.min},
       {"max", !ranged || a.max == b.max},
       {"step", is_int ? a.step.value_or(1) == b.step.value_or(1) : a.step == b.step},
       {"scale", a.log_scale == b.log_scale},
       {"values", a.values == b.values},
       {"choices", a.choices == b.choices},
       {"count", a.count == b.count},
       {"unit", a.unit == b.unit}});
}

Field Compare(const Objective& a, const Objective& b) {
  return FirstUnequal({{"name", a.name == b.name},
                       {"goal", a.maximise == b.maximise},
                       {"unit", a.unit == b.unit},
                       {"epsilon", a.epsilon == b.epsilon},
                       {"min", a.min == b.min},
                       {"max", a.max == b.max},
                       {"reference", a.reference == b.reference}});
}

Field Compare(const Constraint& a, const Constraint& b) {
  return FirstUnequal({{"name", a.name == b.name},
                       {"min", a.min == b.min},
                       {"max", a.max == b.max},
                       {"expression", a.expression == b.expression},
                       {"unit", a.unit == b.unit}});
}

template <typename Item>
Field CompareLists(const char* list, const std::vector<Item>& a, const std::vector<Item>& b) {
  for (size_t i = 0; i < a.size() && i < b.size(); ++i) {
    if (const Field field = Compare(a[i], b[i])) return absl::StrCat(list, "[", i, "].", *field);
  }
  return FirstUnequal({{list, a.size() == b.size()}});
}

Parameters WithDefaults(const Study& study) {
  Parameters parameters = study.parameters;
  const absl::StatusOr<const EngineSpec*> engine = FindEngine(study.engine);
  return engine.ok() ? ResolveParameters(**engine, parameters).value_or(parameters) : parameters;
}

Field CompareParameters(const Parameters& a, const Parameters& b) {
  for (const auto& [name, value] : a.values) {
    const auto other = b.values.find(name);
    if (other == b.values.end() || other->second != value) return "parameters." + name;
  }
  return FirstUnequal({{"parameters", a.values.size() == b.values.size()}});
}

}  // namespace

std::optional<std::string> FindDifference(const Study& stored, const Study& wanted) {
  Field field = CompareLists("variables", stored.variables, wanted.variables);
  if (!field) field = CompareLists("objectives", stored.objectives, wanted.objectives);
  if (!field) field = CompareLists("constraints", stored.constraints, wanted.constraints);
  if (field) return field;
  field = FirstUnequal({{"engine", stored.engine == wanted.engine},
                        {"mode", stored.mode == wanted.mode},
                        {"seed", !wanted.seed || stored.seed == wanted.seed},
                        {"noisy", stored.noisy == wanted.noisy}});
  return field ? field : CompareParameters(WithDefaults(stored), WithDefaults(wanted));
}

}  // namespace paretod
