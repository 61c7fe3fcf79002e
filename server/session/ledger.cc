#include "server/session/ledger.h"

#include <algorithm>
#include <cmath>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/study/limits.h"

namespace paretod {

using Stage = Pending::Stage;

absl::StatusOr<std::unique_ptr<Ledger>> Ledger::Load(Store& store, SessionKey key) {
  PARETOD_ASSIGN_OR_RETURN(StoredSession session,
                           store.Read([&](Reader& reader) { return reader.Session(key); }));
  std::unique_ptr<Ledger> ledger(new Ledger(store, std::move(session)));
  for (CandidateId after = 0;;) {
    PARETOD_ASSIGN_OR_RETURN(std::vector<StoredCandidate> page, store.Read([&](Reader& reader) {
      return reader.Candidates(key, after, limits::kBatch);
    }));
    if (page.empty()) return ledger;
    for (StoredCandidate& candidate : page) {
      after = candidate.id;
      PARETOD_RETURN_IF_ERROR(
          ledger->CheckSize(candidate.design.size(), ledger->design_size_, after));
      ledger->Index(ledger->pending_[after] = std::move(candidate), 1);
    }
  }
}

Ledger::Ledger(Store& store, StoredSession session)
    : store_(store),
      key_(session.key),
      name_(std::move(session.name)),
      uid_(std::move(session.uid)),
      create_time_(session.create_time),
      design_size_(session.study.DesignSize()),
      study_(std::make_shared<const Study>(std::move(session.study))),
      committed_(session.standing),
      changes_{.standing = std::move(session.standing)} {
  Progress& progress = standing().progress;
  progress.pending = progress.leased = progress.queued = 0;  // Index counts them afresh
}

absl::StatusOr<Design> Ledger::DesignOf(CandidateId id) const {
  if (const StoredCandidate* candidate = FindPending(id)) return candidate->design;
  if (const auto added = changes_.designs.find(id); added != changes_.designs.end()) {
    return added->second;
  }
  Design design = Require(store_.Read([&](Reader& reader) { return reader.DesignOf(key_, id); }));
  PARETOD_RETURN_IF_ERROR(CheckSize(design.size(), design_size_, id));
  return design;
}

absl::StatusOr<Outputs> Ledger::OutputsOf(CandidateId id) const {
  Outputs outputs = EvaluationOf(id).value_or(StoredEvaluation()).evaluation.outputs;
  PARETOD_RETURN_IF_ERROR(CheckSize(outputs.objectives.size(), study_->objectives.size(), id));
  PARETOD_RETURN_IF_ERROR(CheckSize(outputs.constraints.size(), study_->constraints.size(), id));
  const size_t finite =
      std::ranges::count_if(outputs.objectives, [](double value) { return std::isfinite(value); });
  PARETOD_RETURN_IF_ERROR(CheckSize(finite, outputs.objectives.size(), id));
  return outputs;
}

std::optional<StoredEvaluation> Ledger::EvaluationOf(CandidateId id) const {
  // A check that saw nothing must not be followed by a step that sees something.
  if (!fault_.ok()) return std::nullopt;
  if (const auto told = changes_.evaluations.find(id); told != changes_.evaluations.end()) {
    return told->second;
  }
  return Require(store_.Read([&](Reader& reader) { return reader.EvaluationOf(key_, id); }));
}

std::vector<CandidateId> Ledger::RetriableFailures() const {
  std::vector<CandidateId> ids =
      Require(store_.Read([&](Reader& reader) { return reader.RetriableFailures(key_); }));
  std::erase_if(ids, [&](CandidateId id) { return changes_.evaluations.contains(id); });
  for (const auto& [id, told] : changes_.evaluations) {
    if (!told || told->evaluation.imported) continue;
    const std::optional<Failure>& failure = told->evaluation.failure;
    if (failure && failure->kind != Failure::Kind::kCancelled) ids.push_back(id);
  }
  return ids;
}

const StoredCandidate* Ledger::FindPending(CandidateId id) const {
  const auto found = pending_.find(id);
  return found == pending_.end() ? nullptr : &found->second;
}

std::optional<CandidateId> Ledger::FirstAt(Stage stage) const {
  const auto first = unleased_.lower_bound({stage, 0});
  if (first == unleased_.end() || first->first != stage) return std::nullopt;
  return first->second;
}

std::vector<CandidateId> Ledger::LeasedUnder(const std::string& request_id) const {
  const auto found = by_request_.find(request_id);
  if (found == by_request_.end()) return {};
  return {found->second.begin(), found->second.end()};
}

void Ledger::Log(Event::Kind kind, CandidateId id, std::string note) {
  changes_.events.push_back({++standing().last_event, kind, id, std::move(note)});
}

void Ledger::SetStudy(Study study) {
  changes_.study = study;
  study_ = std::make_shared<const Study>(std::move(study));
}

void Ledger::Add(CandidateId id, Design design) {
  changes_.designs[id] = design;
  changes_.pending[id].emplace();
  Index(pending_[id] = {id, std::move(design)}, 1);
}

void Ledger::Move(CandidateId id, Pending pending) {
  StoredCandidate& candidate = pending_.at(id);
  Index(candidate, -1);
  changes_.pending[id] = pending;
  candidate.pending = std::move(pending);
  Index(candidate, 1);
}

void Ledger::Close(StoredEvaluation stored) {
  Evaluation& evaluation = stored.evaluation;
  const CandidateId id = evaluation.id;
  StoredCandidate& candidate = pending_.at(id);
  Index(candidate, -1);
  evaluation.design = std::move(candidate.design);
  evaluation.position = ++standing().last_position;
  Count(evaluation, 1);
  pending_.erase(id);
  changes_.pending[id] = std::nullopt;
  changes_.evaluations[id] = std::move(stored);
}

void Ledger::Reopen(const Evaluation& evaluation, Pending pending) {
  Count(evaluation, -1);
  changes_.pending[evaluation.id] = pending;
  changes_.evaluations[evaluation.id] = std::nullopt;
  Index(pending_[evaluation.id] = {evaluation.id, evaluation.design, std::move(pending)}, 1);
}

bool Ledger::changed() const {
  Standing now = standing();
  now.progress.run_time = committed_.progress.run_time;
  return now != committed_ || changes_.study || !changes_.pending.empty() || changes_.snapshot ||
         changes_.report;
}

absl::StatusOr<Changes> Ledger::Commit(absl::Time time) {
  PARETOD_RETURN_IF_ERROR(fault_);
  changes_.time = time;
  PARETOD_RETURN_IF_ERROR(store_.Commit([&](Writer& writer) { writer.Apply(key_, changes_); }));
  committed_ = standing();
  return std::exchange(changes_, {.standing = committed_});
}

absl::Status Ledger::CheckSize(size_t found, size_t expected, CandidateId id) const {
  if (found != expected) {
    fault_.Update(absl::DataLossError(
        absl::StrCat("the values of candidate ", id, " are damaged; restore a backup")));
  }
  return fault_;
}

void Ledger::Index(const StoredCandidate& candidate, int step) {
  const auto update = [&](auto& index, const auto& entry) {
    if (step > 0) {
      index.insert(entry);
    } else {
      index.erase(entry);
    }
  };
  const Pending& pending = candidate.pending;
  Progress& progress = standing().progress;
  (pending.stage == Stage::kQueued ? progress.queued : progress.pending) += step;
  if (pending.stage != Stage::kLeased)
    return update(unleased_, std::pair(pending.stage, candidate.id));
  progress.leased += step;
  if (pending.request_id.empty()) return;
  const auto request = by_request_.try_emplace(pending.request_id).first;
  update(request->second, candidate.id);
  if (request->second.empty()) by_request_.erase(request);
}

void Ledger::Count(const Evaluation& evaluation, int step) {
  Progress& progress = standing().progress;
  if (evaluation.imported) {
    progress.imported += step;
    return;
  }
  progress.evaluations += step;
  if (evaluation.status == Evaluation::Status::kFailed) progress.failed += step;
  if (evaluation.status == Evaluation::Status::kInfeasible) progress.infeasible += step;
}

}  // namespace paretod
