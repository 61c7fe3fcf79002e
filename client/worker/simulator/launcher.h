#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "client/worker/simulator/settings.h"
#include "client/worker/system/process.h"
#include "core/study/evaluation.h"

namespace paretod::worker {

// Turns the user's command into what a process is started with.
class Launcher {
 public:
  Launcher(const EvaluatorSettings& settings, const std::string& session);

  // The program runs in `folder`. One that serves many candidates is told of none.
  Launch For(int slot, std::optional<CandidateId> candidate, const Path& folder) const;

 private:
  bool NamesFileIn(const Path& folder, const std::string& word, bool is_program) const;
  std::string FindOnPath(const std::string& program) const;
  std::string ResolveArgument(const std::string& word, bool is_program) const;
  std::string ResolveShellWord(const std::string& word, bool is_program) const;
  std::string ResolveShellLine(const std::string& line) const;

  Path study_folder_;
  Path typed_in_;
  std::set<Path> in_scratch_;  // names that mean the scratch folder's own files
  std::vector<std::string> environment_;
  std::vector<std::string> arguments_;
};

}  // namespace paretod::worker
