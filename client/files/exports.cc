#include "client/files/exports.h"

#include <algorithm>
#include <utility>

#include "client/files/node.h"
#include "client/files/table.h"

namespace paretod {
namespace {

using Kind = Node::Kind;

constexpr size_t kMostExtraColumns = 200;

Cell TextCell(const std::string& text) { return text.empty() ? Cell() : Cell(text); }

bool IsKnown(absl::Time time) { return time > absl::UnixEpoch(); }

// In the order of FactNames.
std::vector<Cell> FactsOf(const Evaluation& evaluation) {
  const Failure failure = evaluation.failure.value_or(Failure());
  const bool timed = IsKnown(evaluation.start_time) && !evaluation.imported;
  return {
      NameOf(evaluation.status),
      evaluation.failure ? Cell() : Cell(evaluation.violation),
      evaluation.failure ? Cell(NameOf(failure.kind)) : Cell(),
      TextCell(failure.reason),
      TextCell(failure.detail),
      evaluation.imported,
      evaluation.attempts,
      TextCell(evaluation.evaluator.name),
      TextCell(evaluation.evaluator.host),
      TextCell(evaluation.folder),
      TimeCell(evaluation.start_time),
      TimeCell(evaluation.end_time),
      timed ? Cell(absl::ToDoubleSeconds(evaluation.end_time - evaluation.start_time)) : Cell()};
}

Node ExtrasOf(const Evaluation& evaluation) {
  if (!evaluation.extras_json.empty()) {
    absl::StatusOr<Node> extras = ParseJson(evaluation.extras_json, "");
    if (extras.ok() && extras->is(Kind::kTable)) return *std::move(extras);
    // The server takes some JSON that we do not, such as repeated keys. It is kept as text.
    const Node raw{.kind = Kind::kString, .text = evaluation.extras_json, .key = "json"};
    return {.kind = Kind::kTable, .children = {raw}};
  }
  return {.kind = Kind::kTable};
}

Cell CellOf(const Node* node) {
  if (node == nullptr) return {};
  if (node->is(Kind::kBool)) return node->flag;
  if (node->is(Kind::kString)) return node->text;
  if (!node->is(Kind::kNumber)) return ToJson(*node);
  const absl::StatusOr<int64_t> integer = node->AsInteger();
  return integer.ok() ? Cell(*integer) : Cell(node->number);
}

template <typename Output>
void WriteOutputs(const char* key, const std::vector<Output>& outputs,
                  const std::vector<double>& values, JsonWriter& json) {
  json.Key(key).BeginObject();
  for (size_t i = 0; i < values.size(); ++i) json.Member(outputs[i].name, values[i]);
  json.End();
}

}  // namespace

std::vector<Cell> DesignCells(const Study& study, const Design& design) {
  std::vector<Cell> cells;
  cells.reserve(design.size());
  for (const Variable& variable : study.variables) {
    for (size_t i = 0; i < variable.size(); ++i) {
      const double value = design.at(cells.size());
      if (variable.type == Variable::Type::kChoice) {
        cells.emplace_back(variable.choices.at(static_cast<size_t>(value)));
      } else if (variable.type == Variable::Type::kBool) {
        cells.emplace_back(value != 0);
      } else {
        cells.emplace_back(value);
      }
    }
  }
  return cells;
}

void WriteVariables(const Study& study, const Design& design, JsonWriter& json) {
  const std::vector<Cell> cells = DesignCells(study, design);
  auto cell = cells.begin();
  json.Key("variables").BeginObject();
  for (const Variable& variable : study.variables) {
    json.Key(variable.name);
    if (variable.count) json.BeginList();
    for (size_t i = 0; i < variable.size(); ++i) json.Value(*cell++);
    if (variable.count) json.End();
  }
  json.End();
}

Cell TimeCell(absl::Time time) {
  if (!IsKnown(time)) return {};
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", time, absl::UTCTimeZone());
}

const std::vector<std::string>& FactNames() {
  static const auto& names = *new std::vector<std::string>{
      "status",    "violation", "failure", "reason",     "detail",   "imported", "attempts",
      "evaluator", "host",      "folder",  "start_time", "end_time", "seconds"};
  return names;
}

std::string EvaluationJson(const Study& study, const Evaluation& evaluation, Detail detail) {
  JsonWriter json;
  json.BeginObject().Member("id", evaluation.id).Member("status", NameOf(evaluation.status));
  WriteVariables(study, evaluation.design, json);
  WriteOutputs("objectives", study.objectives, evaluation.outputs.objectives, json);
  WriteOutputs("constraints", study.constraints, evaluation.outputs.constraints, json);
  if (detail == Detail::kEverything) {
    const std::vector<Cell> facts = FactsOf(evaluation);
    for (size_t i = 1; i < facts.size(); ++i) json.Member(FactNames()[i], facts[i]);
  }
  if (detail == Detail::kEverything || !evaluation.extras_json.empty()) {
    json.Key("extras").Raw(ToJson(ExtrasOf(evaluation)));
  }
  return json.End().text();
}

EvaluationColumns::EvaluationColumns(const Study& study, std::span<const Evaluation> evaluations,
                                     Detail detail)
    : study_(study), detail_(detail), names_(study.DesignNames()) {
  for (const Objective& objective : study.objectives) names_.push_back(objective.name);
  for (const Constraint& constraint : study.constraints) names_.push_back(constraint.name);
  for (const std::string& name : names_) taken_.insert(Heading(name).key);
  AddName("id", kFactPrefix);
  std::rotate(names_.begin(), names_.end() - 1, names_.end());
  if (detail == Detail::kValues) return;

  for (const std::string& name : FactNames()) AddName(name, kFactPrefix);
  std::set<std::string> seen;
  for (const Evaluation& evaluation : evaluations) {
    for (const Node& extra : ExtrasOf(evaluation).children) {
      if (seen.insert(extra.key).second) extra_keys_.push_back(extra.key);
    }
    extras_as_json_ = seen.size() > kMostExtraColumns;
    if (extras_as_json_) break;
  }
  if (extras_as_json_) extra_keys_.clear();
  AddName("extras", kFactPrefix);
  if (!extras_as_json_) names_.pop_back();  // the name stays taken
  for (const std::string& key : extra_keys_) AddName(key, kExtraPrefix);
}

void EvaluationColumns::AddName(const std::string& name, const char* prefix) {
  const bool free = !name.empty() && taken_.insert(Heading(name).key).second;
  names_.push_back(free ? name : prefix + name);
}

std::vector<Cell> EvaluationColumns::Row(const Evaluation& evaluation) const {
  std::vector<Cell> cells = DesignCells(study_, evaluation.design);
  cells.insert(cells.begin(), evaluation.id);
  const size_t values = cells.size() + study_.objectives.size() + study_.constraints.size();
  for (const double value : evaluation.outputs.objectives) cells.emplace_back(value);
  for (const double value : evaluation.outputs.constraints) cells.emplace_back(value);
  cells.resize(values);
  if (detail_ == Detail::kValues) return cells;

  for (Cell& fact : FactsOf(evaluation)) cells.push_back(std::move(fact));
  const Node extras = ExtrasOf(evaluation);
  if (extras_as_json_) cells.emplace_back(ToJson(extras));
  for (const std::string& key : extra_keys_) cells.push_back(CellOf(extras.Find(key)));
  return cells;
}

}  // namespace paretod
