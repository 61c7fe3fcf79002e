// One JSON object in and one out, or else the outputs that [evaluator.outputs] says how to find.

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <absl/strings/str_cat.h>

#include "client/files/exports.h"
#include "client/files/writing.h"
#include "client/worker/simulator/extraction.h"
#include "client/worker/simulator/json_answer.h"
#include "client/worker/simulator/protocols.h"
#include "client/worker/simulator/single_run.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/study/limits.h"

namespace paretod::worker {
namespace {

// Sorts named values into the study's outputs and the extra ones.
class Collector {
 public:
  explicit Collector(const std::map<std::string, size_t>& positions)
      : positions_(positions), values_(positions.size()) {
    extras_.BeginObject();
  }

  absl::Status AddPrinted(const Node& member) {
    const auto position = positions_.find(member.key);
    if (position == positions_.end()) {
      AddExtra(member.key, ToJson(member));
      return absl::OkStatus();
    }
    values_[position->second] = NumberOf(member);
    if (values_[position->second]) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat("the output ", Quoted(member.key),
                                                   " is not a number, but ",
                                                   Printable(ToJson(member).substr(0, 60))));
  }

  absl::Status AddExtracted(const std::string& name, const absl::StatusOr<double>& value) {
    const auto position = positions_.find(name);
    absl::Status status = WithContext(value.status(), "the output " + Quoted(name));
    if (position != positions_.end()) {
      if (!value.ok()) return status;
      values_[position->second] = *value;
    } else if (value.ok()) {
      AddExtra(name, JsonWriter().Value(*value).text());
    } else {
      warnings_.emplace_back(status.message());
    }
    return absl::OkStatus();
  }

  Outcome Finish(const Study& study) {
    std::vector<double> values;
    for (const std::optional<double>& value : values_) {
      if (!value) return BadOutput(DescribeMissing(study.OutputNames()[values.size()]));
      values.push_back(*value);
    }
    Outcome outcome = FromValues(study, values);
    if (!extra_names_.empty()) outcome.extras_json = extras_.End().text();
    outcome.warnings = std::move(warnings_);
    return outcome;
  }

 private:
  // An extra output that is too large must not cost the result.
  void AddExtra(const std::string& name, const std::string& json) {
    const size_t most_key_bytes = 6 * name.size() + 8;
    if (extras_.text().size() + most_key_bytes + json.size() > limits::kExtrasBytes) {
      warnings_.push_back(absl::StrCat("extra outputs past ", limits::kExtrasBytes >> 10,
                                       " KiB are left out; write large ones to files"));
      return;
    }
    extras_.Key(name).Raw(json);
    extra_names_.push_back(name);
  }

  std::string DescribeMissing(const std::string& name) const {
    const std::string suggestion = extra_names_.empty() ? "" : SuggestName(name, extra_names_);
    return absl::StrCat("the output ", Quoted(name), " is missing",
                        suggestion.starts_with("did you mean") ? "; " + suggestion : "");
  }

  const std::map<std::string, size_t>& positions_;
  std::vector<std::optional<double>> values_;
  JsonWriter extras_;
  std::vector<std::string> extra_names_;
  std::vector<std::string> warnings_;
};

class JsonSimulator : public SingleRunSimulator {
 public:
  explicit JsonSimulator(const Simulators::Bench& bench) : SingleRunSimulator(bench) {
    for (const std::string& name : study().OutputNames()) {
      positions_.emplace(name, positions_.size());
      if (!IsExtracted(name)) printed_.push_back(name);
    }
  }

 private:
  absl::Status Prepare(Run& run) override {
    earlier_object_.reset();
    unscanned_bytes_ = 0;
    const std::vector<Cell> cells = DesignCells(study(), run.design);
    auto cell = cells.begin();
    JsonWriter json;
    json.BeginObject();
    for (const Variable& variable : study().variables) {
      json.Key(variable.name);
      if (variable.count) json.BeginList();
      for (size_t i = 0; i < variable.size(); ++i) json.Value(*cell++);
      if (variable.count) json.End();
    }
    run.input = json.End().text() + "\n";
    return absl::OkStatus();
  }

  // The answer must outlast any flood that follows it.
  void Overhear(const Tail& output, size_t new_bytes) override {
    unscanned_bytes_ += new_bytes;
    if (printed_.empty() || unscanned_bytes_ < Process::kOutputBytes / 2) return;
    unscanned_bytes_ = 0;
    if (JsonScan scan = FindLastJsonObject(output.text()); scan.object) {
      earlier_object_ = std::move(scan.object);
    }
  }

  Outcome Conclude(const Run& run, const Process& process) override {
    if (!process.exit().ok()) return FailedByExit(process);
    Collector collector(positions_);
    const absl::Status collected = Collect(run, process.output(), collector);
    return collected.ok() ? collector.Finish(study()) : BadOutput(std::string(collected.message()));
  }

  absl::Status Collect(const Run& run, const Tail& output, Collector& collector) const {
    if (settings().outputs) {
      for (const auto& [name, value] :
           settings().outputs->Extract(run.design, run.launch.folder, output)) {
        PARETOD_RETURN_IF_ERROR(collector.AddExtracted(name, value));
      }
    }
    if (printed_.empty()) return absl::OkStatus();
    PARETOD_ASSIGN_OR_RETURN(const Node answer, ReadAnswer(output.text()));
    for (const Node& member : answer.children) {
      if (!IsExtracted(member.key)) PARETOD_RETURN_IF_ERROR(collector.AddPrinted(member));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Node> ReadAnswer(std::string_view output) const {
    const JsonScan scan = FindLastJsonObject(output);
    // An object before a garbled answer may hold the values of an early iteration.
    for (const std::string& name : printed_) {
      if (scan.broken.find('\'' + name + '\'') != std::string_view::npos && !scan.object) {
        return absl::InvalidArgumentError("the answer has single quotes; print it with json.dumps");
      }
      if (scan.broken.find('"' + name + '"') != std::string_view::npos) {
        return absl::InvalidArgumentError("the last object on standard output is not valid JSON");
      }
    }
    if (const auto& object = scan.object ? scan.object : earlier_object_) {
      return ParseJson(*object, "the last object on standard output");
    }
    return absl::InvalidArgumentError(
        settings().outputs
            ? "the output " + Quoted(printed_[0]) + " is missing; add it to [evaluator.outputs]"
            : "there is no JSON object with " + Quoted(printed_[0]) + " on standard output");
  }

  bool IsExtracted(const std::string& name) const {
    return settings().outputs && settings().outputs->Covers(name);
  }

  std::map<std::string, size_t> positions_;
  std::vector<std::string> printed_;  // the outputs that the answer must hold
  std::optional<std::string> earlier_object_;
  size_t unscanned_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> MakeJsonSimulator(const Simulators::Bench& bench) {
  return std::make_unique<JsonSimulator>(bench);
}

}  // namespace paretod::worker
