#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/files/imports.h"
#include "client/files/scalars.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::cli {
namespace {

using Values = std::map<std::string, std::string>;

absl::StatusOr<Values> SplitPairs(const std::vector<std::string>& pairs) {
  Values values;
  for (const std::string_view pair : pairs) {
    const size_t equals = pair.find('=');
    const std::string_view key = Trimmed(pair.substr(0, equals));
    if (equals == std::string_view::npos || key.empty()) {
      return absl::InvalidArgumentError(Quoted(pair) +
                                        " is not of the form name=value, with no spaces");
    }
    if (!values.emplace(key, Trimmed(pair.substr(equals + 1))).second) {
      return absl::InvalidArgumentError(Quoted(key) + " is given twice; keep one");
    }
  }
  return values;
}

absl::Status MissingOutput(const std::string& name, const std::vector<std::string>& names,
                           const Values& values) {
  std::string mend = absl::StrCat("give ", absl::StrJoin(names, "=... "), "=..., or --failed WHY");
  for (const auto& [key, value] : values) {
    const bool alike = SuggestName(key, {&name, 1}).ends_with('?');
    if (alike && std::ranges::count(names, key) == 0) mend = "is " + Quoted(key) + " misspelt?";
  }
  return absl::InvalidArgumentError(
      absl::StrCat("there is no value for ", Quoted(name), "; ", mend));
}

// Takes the outputs out of `values`, by their exact names and then in any letter case.
absl::StatusOr<std::map<std::string, double>> TakeOutputs(const Study& study, Values& values) {
  const std::vector<std::string> names = study.OutputNames();
  std::map<std::string, double> outputs;
  for (const std::string& name : names) {
    auto value = values.find(name);
    if (value == values.end()) {
      value = std::ranges::find_if(values, [&](const auto& pair) {
        return Folded(pair.first) == Folded(name) && std::ranges::count(names, pair.first) == 0;
      });
    }
    if (value == values.end()) return MissingOutput(name, names, values);
    const std::optional<double> number = ParseNumber(value->second);
    if (!number) {
      return absl::InvalidArgumentError(
          absl::StrCat(name, ": ", Quoted(value->second),
                       " is not a number; write it with a decimal point and no unit"));
    }
    outputs[name] = *number;
    values.erase(value);
  }
  return outputs;
}

std::string ExtrasJson(const Values& values) {
  JsonWriter json;
  json.BeginObject();
  for (const auto& [key, value] : values) WriteExtra(value, json.Key(key));
  return values.empty() ? "" : json.End().text();
}

absl::Status Acknowledge(const Receipt& receipt) {
  const std::string id = absl::StrCat(receipt.id);
  switch (receipt.verdict) {
    case Receipt::Verdict::kAccepted:
      Say(receipt.message.empty() ? "Recorded candidate " + id + "."
                                  : "Candidate " + id + " was " + receipt.message);
      break;
    case Receipt::Verdict::kDuplicate:
      Say("This is a duplicate: candidate " + id + " has that result already.");
      break;
    case Receipt::Verdict::kConflict:
      return absl::FailedPreconditionError("conflict over candidate " + id + ": " +
                                           receipt.message);
    case Receipt::Verdict::kInvalid:
      return absl::InvalidArgumentError(receipt.message);
  }
  return absl::OkStatus();
}

class Tell : public Action {
 public:
  void Declare(Syntax& syntax) override {
    session_.Declare(syntax);
    syntax.AddArgument("ID", id_, "the candidate, as `pareto ask` numbered it").AtLeast(1);
    syntax
        .AddArgument("KEY=VALUE", pairs_,
                     "each objective and reported constraint, and any extra outputs")
        .Optional();
    syntax.AddOption("--failed", "WHY", failed_, "record a failure instead, with this reason");
  }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(Values values, SplitPairs(pairs_));
    PARETOD_ASSIGN_OR_RETURN(const auto opened, session_.Open());
    Result result{.id = id_};
    if (failed_) {
      result.failure = Failure{.reason = *failed_};
    } else {
      PARETOD_ASSIGN_OR_RETURN(result.named_outputs, TakeOutputs(opened.info.study, values));
    }
    result.extras_json = ExtrasJson(values);
    PARETOD_ASSIGN_OR_RETURN(
        const TellReply reply,
        opened.client->Tell(opened.info.name, {.results = {std::move(result)}}));
    return Acknowledge(reply.receipts.at(0));
  }

 private:
  SessionArgument session_;
  CandidateId id_ = 0;
  std::vector<std::string> pairs_;
  std::optional<std::string> failed_;
};

}  // namespace

Command TellCommand() {
  return {
      .name = "tell",
      .group = Command::Group::kByHand,
      .summary = "give the result of a candidate",
      .details =
          "Values are in the study's own units and signs. The first result of a candidate counts: "
          "the same again is harmless, and a different one is refused with exit code 1.",
      .examples = {"pareto tell lab 7 mass=1.2 stiffness=3e4 note=rerun",
                   "pareto tell lab 8 --failed \"the sample cracked\""},
      .make = Make<Tell>};
}

}  // namespace paretod::cli
