#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>
#include <absl/status/statusor.h>

#include "core/search/search.h"
#include "server/store/store.h"

namespace paretod {

// One session's rows: those in the store, overlaid with the changes since the last commit. It keeps
// the counts of Progress, and has the pending candidates in memory.
//
// After a failed read it is spoilt: lookups find nothing, and Commit returns that error.
class Ledger final : public Records {
 public:
  static absl::StatusOr<std::unique_ptr<Ledger>> Load(Store& store, SessionKey key);

  SessionKey key() const { return key_; }
  const std::string& name() const { return name_; }
  const std::string& uid() const { return uid_; }
  absl::Time create_time() const { return create_time_; }
  const std::shared_ptr<const Study>& study() const { return study_; }
  Standing& standing() { return changes_.standing; }
  const Standing& standing() const { return changes_.standing; }

  absl::StatusOr<Design> DesignOf(CandidateId id) const override;
  absl::StatusOr<Outputs> OutputsOf(CandidateId id) const override;
  std::optional<StoredEvaluation> EvaluationOf(CandidateId id) const;
  std::vector<CandidateId> RetriableFailures() const;

  using Candidates = absl::node_hash_map<CandidateId, StoredCandidate>;
  // In no order.
  const Candidates& pending() const { return pending_; }
  const StoredCandidate* FindPending(CandidateId id) const;
  // The lowest id at a stage other than kLeased.
  std::optional<CandidateId> FirstAt(Pending::Stage stage) const;
  std::vector<CandidateId> LeasedUnder(const std::string& request_id) const;

  void Log(Event::Kind kind, CandidateId id = 0, std::string note = {});
  void SetStudy(Study study);
  // A new candidate is queued.
  void Add(CandidateId id, Design design);
  void Move(CandidateId id, Pending pending);
  // Puts a pending candidate into the history, giving it its design and position.
  void Close(StoredEvaluation stored);
  // Takes it out again.
  void Reopen(const Evaluation& evaluation, Pending pending);
  void Attach(Snapshot snapshot) { changes_.snapshot = std::move(snapshot); }
  void Attach(Report report) { changes_.report = std::move(report); }

  // The value, or else an empty one, and the ledger is spoilt.
  template <typename Value>
  Value Require(absl::StatusOr<Value> value) const {
    fault_.Update(value.status());
    return value.ok() ? *std::move(value) : Value();
  }
  bool spoilt() const { return !fault_.ok(); }

  // Whether anything but the run time has changed.
  bool changed() const;
  // Returns the changes, once they are on disk.
  absl::StatusOr<Changes> Commit(absl::Time time);

 private:
  Ledger(Store& store, StoredSession session);
  absl::Status CheckSize(size_t found, size_t expected, CandidateId id) const;
  // Each adds to the indexes and counts, or with a step of -1 removes from them.
  void Index(const StoredCandidate& candidate, int step);
  void Count(const Evaluation& evaluation, int step);

  Store& store_;
  const SessionKey key_;
  const std::string name_;
  const std::string uid_;
  const absl::Time create_time_;
  const size_t design_size_;
  std::shared_ptr<const Study> study_;

  Candidates pending_;
  absl::btree_set<std::pair<Pending::Stage, CandidateId>> unleased_;
  absl::flat_hash_map<std::string, absl::btree_set<CandidateId>> by_request_;

  Standing committed_;
  Changes changes_;
  mutable absl::Status fault_;
};

}  // namespace paretod
