#include "client/worker/simulator/settings.h"

#include <algorithm>
#include <array>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/worker/simulator/extraction.h"
#include "client/worker/simulator/input_files.h"
#include "client/worker/simulator/pattern.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

using Kind = Node::Kind;

struct Key {
  const char* name;
  std::optional<Protocol> only_for;
};

constexpr std::array<Key, 21> kKeys = {{
    {"command"},
    {"protocol"},
    {"timeout"},
    {"retry_delay"},
    {"jobs"},
    {"environment"},
    {"error_pattern"},
    {"scratch"},
    {"keep"},
    {"copy"},
    {"link"},
    {"templates"},
    {"delimiters"},
    {"outputs", Protocol::kJson},
    {"bit_strings", Protocol::kLines},
    {"parameters_format", Protocol::kDakota},
    {"parameters_file", Protocol::kDakota},
    {"results_file", Protocol::kDakota},
    {"file_tag", Protocol::kDakota},
    {"verbatim", Protocol::kDakota},
    {"labeled", Protocol::kDakota},
}};

template <typename Enum>
absl::Status ReadWord(const Node& table, const char* key, const std::vector<std::string>& words,
                      Enum& target) {
  const Node* node = table.Find(key);
  if (node == nullptr) return absl::OkStatus();
  PARETOD_ASSIGN_OR_RETURN(const size_t index, node->AsOneOf(words));
  target = static_cast<Enum>(index);
  return absl::OkStatus();
}

absl::Status ReadProtocol(const Node& table, EvaluatorSettings& settings) {
  std::vector<std::string> known;
  known.reserve(kKeys.size());
  for (const Key& key : kKeys) known.emplace_back(key.name);
  PARETOD_RETURN_IF_ERROR(table.CheckKeys(known));
  PARETOD_RETURN_IF_ERROR(ReadWord(table, "protocol", kProtocolNames, settings.protocol));
  for (const Key& key : kKeys) {
    const Node* node = table.Find(key.name);
    if (node == nullptr || key.only_for.value_or(settings.protocol) == settings.protocol) continue;
    return node->Error(absl::StrCat("needs protocol = \"",
                                    kProtocolNames[static_cast<size_t>(*key.only_for)],
                                    "\"; set that, or remove this key"));
  }
  const Node* templates = table.Find("templates");
  if (templates != nullptr && settings.protocol == Protocol::kLines) {
    return templates->Error("a lines program serves many designs, so none can fill a template");
  }
  return table.Read("bit_strings", &Node::AsBool, settings.bit_strings);
}

// A number is taken as it is written, as in ["mpirun", "-n", 4].
absl::StatusOr<std::string> AsWord(const Node& node) {
  if (node.is(Kind::kNumber)) return ToJson(node);
  if (node.text.find('\0') != std::string::npos) return node.Error("cannot hold a zero byte");
  return node.AsString();
}

absl::Status ReadCommand(const Node& command, const Study& study, EvaluatorSettings& settings) {
  if (command.is(Kind::kString)) {
    PARETOD_ASSIGN_OR_RETURN(settings.shell_line, AsWord(command));
    absl::StripAsciiWhitespace(&settings.shell_line);
  } else {
    PARETOD_ASSIGN_OR_RETURN(const std::span<const Node> words, command.AsList());
    for (const Node& word : words) {
      PARETOD_ASSIGN_OR_RETURN(settings.arguments.emplace_back(), AsWord(word));
    }
  }
  if (!settings.has_command()) return command.Error("is empty; name the program to run");
  const std::string text = settings.shell_line + absl::StrJoin(settings.arguments, " ");
  for (const Variable& variable : study.variables) {
    if (text.find("{{" + variable.name + "}}") == std::string::npos) continue;
    return command.Error("takes no placeholders; put them in a script that `templates` lists");
  }
  return absl::OkStatus();
}

absl::Status ReadEnvironment(const Node& table, EvaluatorSettings& settings) {
  if (!table.is(Kind::kTable))
    return table.Error("must be a table, such as { OMP_NUM_THREADS = 1 }");
  for (const Node& entry : table.children) {
    if (entry.key.empty() || entry.key.find('=') != std::string::npos) {
      return entry.Error("cannot be the name of an environment variable");
    }
    PARETOD_ASSIGN_OR_RETURN(settings.environment[entry.key], AsWord(entry));
  }
  return absl::OkStatus();
}

absl::Status ReadLimits(const Node& table, EvaluatorSettings& settings) {
  PARETOD_RETURN_IF_ERROR(table.Read("timeout", &Node::AsDuration, settings.timeout));
  if (settings.timeout == absl::ZeroDuration()) {
    return table.Find("timeout")->Error("must be more than 0; for no limit, leave it out");
  }
  if (const Node* node = table.Find("jobs")) {
    PARETOD_ASSIGN_OR_RETURN(const int64_t jobs, node->AsInteger());
    if (jobs < 1 || jobs > kMostJobs) return node->Error(absl::StrCat("must be 1 to ", kMostJobs));
    settings.jobs = static_cast<int>(jobs);
  }
  return table.Read("retry_delay", &Node::AsDuration, settings.retry_delay);
}

absl::Status ReadDakota(const Node& table, DakotaSettings& dakota) {
  PARETOD_RETURN_IF_ERROR(ReadWord(table, "parameters_format", {"standard", "aprepro", "json"},
                                   dakota.parameters_format));
  for (const auto& [key, name] : {std::pair{"parameters_file", &dakota.parameters_file},
                                  {"results_file", &dakota.results_file}}) {
    const Node* node = table.Find(key);
    if (node == nullptr) continue;
    PARETOD_ASSIGN_OR_RETURN(const Path path, ReadPathInScratch(*node));
    if (path.has_parent_path()) return node->Error("must be a name without a folder");
    *name = path;
  }
  if (dakota.parameters_file == dakota.results_file) {
    return table.Error("parameters_file and results_file must differ");
  }
  PARETOD_RETURN_IF_ERROR(table.Read("file_tag", &Node::AsBool, dakota.file_tag));
  PARETOD_RETURN_IF_ERROR(table.Read("verbatim", &Node::AsBool, dakota.verbatim));
  return table.Read("labeled", &Node::AsBool, dakota.labeled);
}

}  // namespace

absl::Status CheckHasEvaluator(const EvaluatorSettings& settings) {
  if (settings.has_command() || !settings.problem.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "there is no command to evaluate with; give one after \"--\", or name a study file with:\n"
      "  [evaluator]\n  command = [\"python3\", \"simulate.py\"]");
}

absl::StatusOr<EvaluatorSettings> ReadEvaluatorSettings(const StudyFile& file) {
  EvaluatorSettings settings{.study_folder = (file.folder / "").lexically_normal().parent_path(),
                             .problem = file.problem};
  // Tidying "link/.." away would name another folder.
  std::error_code error;
  if (!std::filesystem::equivalent(settings.study_folder, file.folder, error)) {
    settings.study_folder = file.folder;
  }
  if (!file.evaluator) return settings;
  const Node& table = *file.evaluator;
  PARETOD_RETURN_IF_ERROR(ReadProtocol(table, settings));
  if (const Node* command = table.Find("command")) {
    PARETOD_RETURN_IF_ERROR(ReadCommand(*command, file.study, settings));
  }
  if (const Node* environment = table.Find("environment")) {
    PARETOD_RETURN_IF_ERROR(ReadEnvironment(*environment, settings));
  }
  if (const Node* pattern = table.Find("error_pattern")) {
    PARETOD_ASSIGN_OR_RETURN(settings.error_pattern, Pattern::Read(*pattern));
  }
  if (const Node* outputs = table.Find("outputs")) {
    PARETOD_ASSIGN_OR_RETURN(settings.outputs, Extraction::Read(*outputs, file.study));
  }
  PARETOD_RETURN_IF_ERROR(ReadLimits(table, settings));
  PARETOD_RETURN_IF_ERROR(ReadDakota(table, settings.dakota));
  PARETOD_RETURN_IF_ERROR(ReadWord(table, "keep", kKeepNames, settings.keep));
  PARETOD_RETURN_IF_ERROR(table.Read("scratch", &Node::AsString, settings.scratch));
  if (!settings.scratch.empty()) settings.scratch = settings.study_folder / settings.scratch;
  PARETOD_ASSIGN_OR_RETURN(settings.inputs,
                           ReadInputFiles(table, settings.study_folder, file.study));
  return settings;
}

}  // namespace paretod::worker
