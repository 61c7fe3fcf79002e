#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/store/connection.h"
#include "server/store/rows.h"

namespace paretod {

// Queries on one committed state of the database. Store::Read reports their errors. Lists that take
// `after` and `most` come in order of their key, and stop early rather than outgrow a reply.
class Reader {
 public:
  // What a server needs to know of a session that it has not loaded.
  struct Entry {
    SessionKey key = 0;
    std::string name;  // empty if it was deleted and awaits its purge
    std::string uid;
    Standing standing;
    bool has_time_rule = false;
    int64_t front_position = 0;
  };

  explicit Reader(Connection& connection) : connection_(connection) {}

  // Tolerates damage to single sessions.
  std::vector<Entry> Directory();
  StoredSession Session(SessionKey key);
  Standing StandingOf(SessionKey key);

  Design DesignOf(SessionKey key, CandidateId id);
  // Those without a result, by id.
  std::vector<StoredCandidate> Candidates(SessionKey key, CandidateId after, int64_t most);
  std::optional<StoredCandidate> CandidateOf(SessionKey key, CandidateId id);
  int64_t CountEvaluators(SessionKey key);

  std::optional<StoredEvaluation> EvaluationOf(SessionKey key, CandidateId id);
  // By position.
  std::vector<Evaluation> History(SessionKey key, int64_t after, int64_t most);
  // The feasible evaluations, by position.
  std::vector<Score> Scores(SessionKey key, int64_t after, int64_t most);
  std::vector<CandidateId> LeastViolating(SessionKey key, int64_t most);
  // The failures that were neither cancelled nor imported.
  std::vector<CandidateId> RetriableFailures(SessionKey key);
  // Its reason.
  std::string CommonestFailure(SessionKey key);
  // When the last `most` evaluations that were not imported began and ended, latest first.
  std::vector<std::pair<absl::Time, absl::Time>> RecentSpans(SessionKey key, int64_t most);

  int64_t FrontPosition(SessionKey key);
  int64_t FrontSize(SessionKey key);
  std::vector<Score> FrontScores(SessionKey key);
  int64_t ArchiveSize(SessionKey key);
  std::vector<CandidateId> ArchiveIds(SessionKey key);
  // Oldest first.
  std::vector<DiagnosticSample> Diagnostics(SessionKey key);
  std::vector<Diagnostic> LatestDiagnostics(SessionKey key);

  // `after` must have ended a commit or a page. Without gaps.
  std::vector<Event> Events(SessionKey key, int64_t after, int64_t enough);
  // With all fingerprints, or as many as are intact.
  std::optional<Snapshot> LastSnapshot(SessionKey key);

 private:
  bool NextEvaluation(Rows& rows, StoredEvaluation& stored);
  template <typename Enum>
  Enum Parse(std::string_view word, Enum last);

  Connection& connection_;
};

// At least the bytes that it takes in a reply.
size_t ReplyBytes(const Evaluation& evaluation);

}  // namespace paretod
