#include "core/search/optimiser.h"

#include <cmath>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/archive/front.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/search/search.h"
#include "core/search/validation.h"

namespace paretod {

struct Optimiser::State final : Records {
  // Far smaller than an Evaluation, which matters in a run of a million.
  struct Entry {
    Design design;
    Outputs outputs;
    double violation = 0;
    int64_t position = 0;  // 0 while it is pending
    bool imported = false;
    std::unique_ptr<Failure> failure;
  };

  explicit State(Study checked)
      : study(std::move(checked)),
        output_names(study.OutputNames()),
        front(study.objectives.size()) {}

  absl::StatusOr<Design> DesignOf(CandidateId id) const override { return entries[id - 1].design; }
  absl::StatusOr<Outputs> OutputsOf(CandidateId id) const override {
    return entries[id - 1].outputs;
  }

  absl::Status CheckPending(CandidateId id) const {
    if (id >= 1 && id <= std::ssize(entries) && entries[id - 1].position == 0) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(absl::StrCat("candidate ", id, " is not pending"));
  }

  absl::Status CheckSizes(const Outputs& outputs) const {
    const size_t objectives = study.objectives.size();
    const size_t constraints = output_names.size() - objectives;
    if (outputs.objectives.size() == objectives && outputs.constraints.size() == constraints) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(absl::StrCat(
        "a result has ", objectives, " objectives and ", constraints, " constraints, not ",
        outputs.objectives.size(), " and ", outputs.constraints.size()));
  }

  void Record(CandidateId id, Outputs outputs) {
    size_t index = 0;
    for (const std::vector<double>* values : {&outputs.objectives, &outputs.constraints}) {
      for (const double value : *values) {
        const std::string& name = output_names[index++];
        if (std::isfinite(value)) continue;
        return Record(
            id, Failure{Failure::Kind::kBadOutput, Quoted(name) + " is " + FormatNumber(value)});
      }
    }
    Search::Assessment assessment = search->Tell(id, std::move(outputs));
    entries[id - 1].outputs = std::move(assessment.outputs);
    entries[id - 1].violation = assessment.violation;
    Append(id);
  }

  void Record(CandidateId id, Failure failure) {
    search->Fail(id);
    entries[id - 1].failure = std::make_unique<Failure>(std::move(failure));
    Append(id);
  }

  void Append(CandidateId id) {
    history.push_back(id);
    entries[id - 1].position = std::ssize(history);
    const bool imported = entries[id - 1].imported;
    if (!imported) ++evaluations;
    stalled = search->since_progress() == 0 ? 0 : stalled + (imported ? 0 : 1);
  }

  std::vector<Evaluation> Describe(const std::vector<CandidateId>& ids) const {
    std::vector<Evaluation> described;
    described.reserve(ids.size());
    for (const CandidateId id : ids) {
      const Entry& entry = entries[id - 1];
      Evaluation& evaluation = described.emplace_back(Evaluation{.id = id,
                                                                 .position = entry.position,
                                                                 .design = entry.design,
                                                                 .outputs = entry.outputs,
                                                                 .violation = entry.violation,
                                                                 .imported = entry.imported});
      if (entry.violation > 0) evaluation.status = Evaluation::Status::kInfeasible;
      if (entry.failure) {
        evaluation.status = Evaluation::Status::kFailed;
        evaluation.failure = *entry.failure;
      }
    }
    return described;
  }

  const Study study;
  const std::vector<std::string> output_names;
  std::unique_ptr<Search> search;
  std::vector<Entry> entries;  // by id - 1
  std::vector<CandidateId> history;
  int64_t evaluations = 0;
  int64_t stalled = 0;  // evaluations since the last progress
  paretod::Front front;
  size_t front_position = 0;  // how much of the history the front has been offered
};

absl::StatusOr<Optimiser> Optimiser::Create(Study study) {
  PARETOD_RETURN_IF_ERROR(ToStatus(FindFault(study)));
  auto state = std::make_unique<State>(std::move(study));
  PARETOD_ASSIGN_OR_RETURN(state->search, Search::Create(state->study, *state));
  return Optimiser(std::move(state));
}

Optimiser::Optimiser(std::unique_ptr<State> state) : state_(std::move(state)) {}
Optimiser::Optimiser(Optimiser&&) noexcept = default;
Optimiser& Optimiser::operator=(Optimiser&&) noexcept = default;
Optimiser::~Optimiser() = default;

std::optional<Candidate> Optimiser::Ask() {
  const StopRules& stop = state_->study.stop;
  if (stop.evaluations && evaluations() + pending() >= *stop.evaluations) return std::nullopt;
  if (stop.stall && state_->stalled >= *stop.stall) return std::nullopt;
  Search::Proposal proposal = *state_->search->Propose();  // these records cannot fail
  if (proposal.kind != Search::Proposal::Kind::kDesign) return std::nullopt;
  state_->entries.push_back({.design = proposal.design});
  return Candidate{.id = proposal.id, .design = std::move(proposal.design)};
}

absl::Status Optimiser::Tell(CandidateId id, Outputs outputs) {
  PARETOD_RETURN_IF_ERROR(state_->CheckPending(id));
  PARETOD_RETURN_IF_ERROR(state_->CheckSizes(outputs));
  state_->Record(id, std::move(outputs));
  return absl::OkStatus();
}

absl::Status Optimiser::Fail(CandidateId id, std::string reason) {
  PARETOD_RETURN_IF_ERROR(state_->CheckPending(id));
  state_->Record(id, Failure{.reason = std::move(reason)});
  return absl::OkStatus();
}

absl::Status Optimiser::Import(Design design, Outputs outputs) {
  Search& search = *state_->search;
  PARETOD_ASSIGN_OR_RETURN(design, search.space().Accept(std::move(design)));
  PARETOD_RETURN_IF_ERROR(state_->CheckSizes(outputs));
  if (!state_->study.noisy && !search.Find(design)->empty()) return absl::OkStatus();
  const CandidateId id = search.Adopt(design);
  state_->entries.push_back({.design = std::move(design), .imported = true});
  state_->Record(id, std::move(outputs));
  return absl::OkStatus();
}

int64_t Optimiser::evaluations() const { return state_->evaluations; }

int64_t Optimiser::pending() const {
  return std::ssize(state_->entries) - std::ssize(state_->history);
}

std::vector<Evaluation> Optimiser::Front() {
  State& state = *state_;
  for (; state.front_position < state.history.size(); ++state.front_position) {
    const CandidateId id = state.history[state.front_position];
    const State::Entry& entry = state.entries[id - 1];
    if (entry.failure || entry.violation > 0) continue;
    state.front.Insert(id, state.study.Minimised(entry.outputs.objectives));
  }
  return state.Describe(state.front.Ids());
}

std::vector<Evaluation> Optimiser::Archive() const {
  return state_->Describe(state_->search->Archive());
}

std::vector<Evaluation> Optimiser::History() const { return state_->Describe(state_->history); }

std::vector<Diagnostic> Optimiser::Diagnose() const { return state_->search->Diagnose(); }

}  // namespace paretod
