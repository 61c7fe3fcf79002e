#include "core/trial/contender.h"

#include <algorithm>
#include <utility>
#include <vector>

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/engines/registry.h"

namespace paretod {
namespace {

bool Read(const std::string& text, bool& flag) { return absl::SimpleAtob(text, &flag); }
bool Read(const std::string& text, double& number) { return absl::SimpleAtod(text, &number); }

bool Read(const std::string& text, std::string& word) {
  word = text;
  return true;
}

template <typename Element>
constexpr char kSeparator = std::is_same_v<Element, double> ? '/' : ';';

template <typename Element>
bool Read(const std::string& text, std::vector<Element>& list) {
  list.clear();
  for (const absl::string_view part : absl::StrSplit(text, kSeparator<Element>)) {
    if (!Read(std::string(part), list.emplace_back())) return false;
  }
  return true;
}

std::string Spell(bool flag) { return flag ? "true" : "false"; }
std::string Spell(double number) { return FormatNumber(number); }
std::string Spell(const std::string& word) { return word; }

template <typename Element>
std::string Spell(const std::vector<Element>& list) {
  std::string text;
  for (const Element& element : list) {
    if (!text.empty()) text += kSeparator<Element>;
    text += Spell(element);
  }
  return text;
}

bool IsDefault(const std::string& engine, const std::string& key, const ParameterValue& value) {
  const absl::StatusOr<const EngineSpec*> found = FindEngine(engine);
  return found.ok() && std::ranges::any_of((*found)->parameters, [&](const ParameterSpec& spec) {
           return spec.name == key && spec.default_value == value;
         });
}

// What cannot be read as the declared type stays text, for ResolveParameters to explain.
ParameterValue ReadParameter(const EngineSpec& engine, const std::string& key,
                             const std::string& text) {
  const auto spec = std::ranges::find(engine.parameters, key, &ParameterSpec::name);
  if (spec == engine.parameters.end()) return text;
  ParameterValue value = spec->default_value;
  return std::visit([&](auto& typed) { return Read(text, typed); }, value) ? value : text;
}

absl::Status ReadSetting(const EngineSpec& engine, const std::string& setting,
                         Contender& contender) {
  if (setting.find('=') == std::string::npos) {
    return absl::InvalidArgumentError("write " + Quoted(setting) + " as KEY=VALUE");
  }
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(setting, absl::MaxSplits('=', 1));
  const auto& [key, value] = parts;
  if (key != "mode") {
    contender.parameters.values[key] = ReadParameter(engine, key, value);
  } else if (value == "async" || value == "generational") {
    contender.mode = value == "async" ? Mode::kAsync : Mode::kGenerational;
  } else {
    return absl::InvalidArgumentError("mode is async or generational, not " + Quoted(value));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Contender> ParseContender(std::string_view text) {
  std::vector<std::string> parts = absl::StrSplit(absl::AsciiStrToLower(AsAbsl(text)), ':');
  for (std::string& part : parts) absl::StripAsciiWhitespace(&part);
  PARETOD_ASSIGN_OR_RETURN(const EngineSpec* engine, FindEngine(parts.front()));
  Contender contender{.engine = engine->name};
  absl::Status status;
  for (size_t i = 1; i < parts.size(); ++i)
    status.Update(ReadSetting(*engine, parts[i], contender));
  status.Update(ResolveParameters(*engine, contender.parameters).status());
  if (!status.ok()) return WithContext(status, "engine " + Quoted(text));
  return contender;
}

std::string FormatContender(const Contender& contender) {
  std::string text = contender.engine;
  for (const auto& [key, value] : contender.parameters.values) {
    if (IsDefault(contender.engine, key, value)) continue;
    absl::StrAppend(&text, ":", key, "=",
                    std::visit([](const auto& typed) { return Spell(typed); }, value));
  }
  return contender.mode == Mode::kAsync ? text : text + ":mode=generational";
}

}  // namespace paretod
