#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/engines/registry.h"

namespace paretod::cli {
namespace {

void WriteValue(const Cell& value, JsonWriter& json) { json.Value(value); }

template <typename Item>
void WriteValue(const std::vector<Item>& list, JsonWriter& json) {
  json.BeginList();
  for (const Item& item : list) WriteValue(item, json);
  json.End();
}

// In JSON, which for these values is TOML too.
std::string DefaultOf(const ParameterSpec& parameter) {
  JsonWriter json;
  std::visit([&](const auto& value) { WriteValue(value, json); }, parameter.default_value);
  return json.text();
}

Cell Bound(double bound) {
  return std::abs(bound) == std::numeric_limits<double>::max() ? Cell() : Cell(bound);
}

std::string RangeOf(const ParameterSpec& parameter) {
  const std::string min = Display(Bound(parameter.min));
  const std::string max = Display(Bound(parameter.max));
  if (min.empty()) return max.empty() ? absl::StrJoin(parameter.choices, ", ") : "up to " + max;
  return max.empty() ? "from " + min : min + " to " + max;
}

void PrintText(const EngineSpec& engine) {
  constexpr size_t kIndent = 6;
  Write(Wrapped(engine.name + ": " + engine.summary));
  if (!engine.takes_continuous) Write("Takes no real variable without a step.\n");
  for (const ParameterSpec& parameter : engine.parameters) {
    const std::string range = RangeOf(parameter);
    Write(absl::StrCat("  ", parameter.name, " = ", DefaultOf(parameter),
                       range.empty() ? "" : "  (" + range + ")", "\n",
                       Wrapped(parameter.help, std::string(kIndent, ' '), kIndent)));
  }
}

std::string EngineJson(const EngineSpec& engine) {
  JsonWriter json;
  json.BeginObject().Member("name", engine.name).Member("summary", engine.summary);
  json.Member("takes_continuous", engine.takes_continuous)
      .Member("most_objectives", engine.most_objectives);
  json.Key("parameters").BeginList();
  for (const ParameterSpec& parameter : engine.parameters) {
    json.BeginObject().Member("name", parameter.name).Key("default").Raw(DefaultOf(parameter));
    json.Member("min", Bound(parameter.min)).Member("max", Bound(parameter.max));
    WriteValue(parameter.choices, json.Member("whole", parameter.whole).Key("choices"));
    json.Member("help", parameter.help).End();
  }
  return json.End().End().text();
}

Listing ParameterRows(std::span<const EngineSpec> engines) {
  Listing listing{.columns = {"engine", "parameter", "default", "range", "help"}};
  for (const EngineSpec& engine : engines) {
    for (const ParameterSpec& parameter : engine.parameters) {
      listing.rows.push_back(
          {engine.name, parameter.name, DefaultOf(parameter), RangeOf(parameter), parameter.help});
    }
  }
  return listing;
}

class ListEngines : public Action {
 public:
  void Declare(Syntax& syntax) override {
    std::vector<std::string> names;
    for (const EngineSpec& engine : Engines()) names.push_back(engine.name);
    syntax.AddArgument("ENGINE", name_, "only this engine").Optional().OneOf(names);
    DeclareFormat(syntax, format_);
  }

  absl::Status Run() override {
    std::span<const EngineSpec> engines = Engines();
    if (name_) {
      PARETOD_ASSIGN_OR_RETURN(const EngineSpec* engine, FindEngine(*name_));
      engines = {engine, 1};
    }
    if (format_ == Format::kCsv) {
      Print(ParameterRows(engines), format_);
    } else if (format_ == Format::kJson) {
      JsonListPrinter list;
      for (const EngineSpec& engine : engines) list.Add(EngineJson(engine));
      list.Close();
    } else {
      for (const EngineSpec& engine : engines) {
        if (&engine != engines.data()) Write("\n");
        PrintText(engine);
      }
    }
    return absl::OkStatus();
  }

 private:
  std::optional<std::string> name_;
  Format format_ = Format::kTable;
};

}  // namespace

Command EnginesCommand() {
  return {.name = "engines",
          .group = Command::Group::kCompare,
          .summary = "list the engines, with their parameters and defaults",
          .details = "A study names one with `engine`, and sets its parameters under [parameters].",
          .examples = {"pareto engines", "pareto engines borg"},
          .make = Make<ListEngines>};
}

}  // namespace paretod::cli
