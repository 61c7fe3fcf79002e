#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/store/connection.h"
#include "server/store/rows.h"

namespace paretod {

// The writes of one transaction. Store::Commit reports their errors.
class Writer {
 public:
  explicit Writer(Connection& connection) : connection_(connection) {}

  SessionKey Create(const StoredSession& session);
  void Apply(SessionKey key, const Changes& changes);
  // Takes the stored front up to `position` of the history.
  void MoveFront(SessionKey key, const SetChange& change, int64_t position);

  // Frees the name at once. The rows go with Purge.
  void Delete(SessionKey key);
  // Removes a few thousand rows, so that other sessions' commits get their turn. True when done.
  bool Purge(SessionKey key);

 private:
  std::string ToJson(const Study& study);
  void PutLabels(SessionKey key, const Study& study);
  void PutEvents(SessionKey key, const std::vector<Event>& events, absl::Time time);
  void Put(SessionKey key, const Standing& standing);
  void Put(SessionKey key, CandidateId id, const std::optional<Pending>& pending);
  void Put(SessionKey key, CandidateId id, const std::optional<StoredEvaluation>& stored);
  void Put(SessionKey key, const Snapshot& snapshot);
  void Put(SessionKey key, const Report& report);

  Connection& connection_;
};

}  // namespace paretod
