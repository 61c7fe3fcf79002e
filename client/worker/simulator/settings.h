#pragma once

// The [evaluator] table of a study file. docs/evaluators.md is the reference.

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

#include "client/files/study_file.h"
#include "client/worker/system/files.h"

namespace paretod::worker {

class Extraction;
class Pattern;
class Template;

enum class Protocol { kJson, kLines, kDakota };
enum class Keep { kFailed, kAlways, kNever };

// The words for those, in the same order.
inline const std::vector<std::string> kProtocolNames = {"json", "lines", "dakota"};
inline const std::vector<std::string> kKeepNames = {"failed", "always", "never"};

// Something that every scratch folder starts with.
struct InputFile {
  enum class Kind { kCopy, kLink, kTemplate };

  Kind kind = Kind::kCopy;
  Path source;  // absolute
  Path target;  // within the scratch folder
  std::shared_ptr<const Template> text;
};

struct DakotaSettings {
  enum class Format { kStandard, kAprepro, kJson };

  Format parameters_format = Format::kStandard;
  std::string parameters_file = "params.in";
  std::string results_file = "results.out";
  bool file_tag = false;  // appends the candidate's id to both names
  bool verbatim = false;  // does not append the two names to the command
  bool labeled = false;   // checks the labels of the results
};

struct EvaluatorSettings {
  bool has_command() const { return !arguments.empty() || !shell_line.empty(); }

  Path study_folder;
  std::string problem;  // evaluated in this process, unless there is a command

  // The command, in one form or the other.
  std::vector<std::string> arguments;
  std::string shell_line;
  Path typed_in;  // for one from the command line: its paths are looked for here first
  std::map<std::string, std::string> environment;

  Protocol protocol = Protocol::kJson;
  absl::Duration timeout = absl::InfiniteDuration();
  absl::Duration retry_delay = absl::Milliseconds(500);
  std::optional<int> jobs;
  std::shared_ptr<const Pattern> error_pattern;

  Path scratch;  // by default a new folder among the temporary files
  Keep keep = Keep::kFailed;
  std::vector<InputFile> inputs;

  std::shared_ptr<const Extraction> outputs;  // json
  bool bit_strings = false;                   // lines
  DakotaSettings dakota;
};

inline constexpr int kMostJobs = 4096;

// InvalidArgument, with the mend, if there is neither a command nor a test problem.
absl::Status CheckHasEvaluator(const EvaluatorSettings& settings);

// Also reads the templates. An error is InvalidArgument, and names the file, the line and the mend.
absl::StatusOr<EvaluatorSettings> ReadEvaluatorSettings(const StudyFile& file);

}  // namespace paretod::worker
