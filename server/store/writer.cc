#include "server/store/writer.h"

#include <array>

#include "core/base/state_stream.h"
#include "proto/wire/study_json.h"

namespace paretod {
namespace {

std::optional<std::string_view> NullIfEmpty(std::string_view text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

}  // namespace

SessionKey Writer::Create(const StoredSession& session) {
  connection_.Run("INSERT INTO sessions (name, uid, create_time, study) VALUES (?, ?, ?, ?)",
                  session.name, session.uid, session.create_time, ToJson(session.study));
  const SessionKey key = connection_.Number("SELECT last_insert_rowid()");
  Put(key, session.standing);
  PutLabels(key, session.study);
  return key;
}

void Writer::Apply(SessionKey key, const Changes& changes) {
  Put(key, changes.standing);
  if (changes.study) {
    connection_.Run("UPDATE sessions SET study = ? WHERE session = ?", ToJson(*changes.study), key);
  }
  for (const Event& event : changes.events) {
    connection_.Run("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", key, event.number, changes.time,
                    NameOf(event.kind), event.candidate, NullIfEmpty(event.note));
  }
  for (const auto& [id, design] : changes.designs) {
    connection_.Run("INSERT INTO candidates VALUES (?, ?, ?)", key, id, design);
  }
  for (const auto& [id, pending] : changes.pending) Put(key, id, pending);
  for (const auto& [id, evaluation] : changes.evaluations) Put(key, id, evaluation);
  if (changes.snapshot) Put(key, *changes.snapshot);
  if (changes.report) Put(key, *changes.report);
}

void Writer::MoveFront(SessionKey key, const SetChange& change, int64_t position) {
  for (const CandidateId id : change.removed) {
    connection_.Run("DELETE FROM front_members WHERE session = ? AND id = ?", key, id);
  }
  for (const CandidateId id : change.added) {
    connection_.Run("REPLACE INTO front_members VALUES (?, ?)", key, id);
  }
  connection_.Run("REPLACE INTO front_positions VALUES (?, ?)", key, position);
}

void Writer::Delete(SessionKey key) {
  connection_.Run("UPDATE sessions SET name = NULL WHERE session = ?", key);
}

bool Writer::Purge(SessionKey key) {
  static constexpr std::array kSteps = {
      "DELETE FROM candidates WHERE session = ?1 AND id IN"
      " (SELECT id FROM candidates WHERE session = ?1 LIMIT 2000)",
      "DELETE FROM evaluations WHERE session = ?1 AND position IN"
      " (SELECT position FROM evaluations WHERE session = ?1 LIMIT 2000)",
      "DELETE FROM events WHERE session = ?1 AND number IN"
      " (SELECT number FROM events WHERE session = ?1 LIMIT 10000)",
      "DELETE FROM pending WHERE session = ?",
      "DELETE FROM snapshots WHERE session = ?",
      "DELETE FROM fingerprints WHERE session = ?",
      "DELETE FROM archive_members WHERE session = ?",
      "DELETE FROM front_members WHERE session = ?",
      "DELETE FROM front_positions WHERE session = ?",
      "DELETE FROM diagnostics WHERE session = ?",
      "DELETE FROM labels WHERE session = ?",
      "DELETE FROM choices WHERE session = ?",
      "DELETE FROM standings WHERE session = ?",
      "DELETE FROM sessions WHERE session = ?",
  };
  for (const char* step : kSteps) {
    connection_.Run(step, key);
    if (connection_.Number("SELECT changes()") >= 2000) return false;
  }
  return true;
}

std::string Writer::ToJson(const Study& study) {
  const absl::StatusOr<std::string> json = wire::StudyToJson(study);
  connection_.Fail(json.status());
  return json.value_or("");
}

void Writer::PutLabels(SessionKey key, const Study& study) {
  static constexpr const char* kLabel = "INSERT INTO labels VALUES (?, ?, ?, ?, ?)";
  int64_t place = 0;
  for (int64_t v = 0; v < std::ssize(study.variables); ++v) {
    const Variable& variable = study.variables[v];
    for (size_t element = 0; element < variable.size(); ++element) {
      connection_.Run(kLabel, key, "variable", place++, variable.ElementName(element), v);
    }
    for (int64_t i = 0; i < std::ssize(variable.choices); ++i) {
      connection_.Run("INSERT INTO choices VALUES (?, ?, ?, ?)", key, v, i, variable.choices[i]);
    }
  }
  for (int64_t i = 0; i < std::ssize(study.objectives); ++i) {
    connection_.Run(kLabel, key, "objective", i, study.objectives[i].name);
  }
  for (int64_t i = 0; i < std::ssize(study.constraints); ++i) {
    connection_.Run(kLabel, key, "constraint", i, study.constraints[i].name);
  }
}

void Writer::Put(SessionKey key, const Standing& standing) {
  const Progress& progress = standing.progress;
  connection_.Run(
      "REPLACE INTO standings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      key, NameOf(standing.state), NameOf(standing.reason), standing.message, progress.evaluations,
      progress.failed, progress.infeasible, progress.imported, progress.pending, progress.leased,
      progress.queued, progress.since_progress, progress.run_time, standing.last_event,
      standing.last_position, standing.last_lease, standing.reported_event, standing.proven,
      standing.failures_excused, standing.notice);
}

void Writer::Put(SessionKey key, CandidateId id, const std::optional<Pending>& pending) {
  if (!pending) return connection_.Run("DELETE FROM pending WHERE session = ? AND id = ?", key, id);
  connection_.Run("REPLACE INTO pending VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", key, id,
                  NameOf(pending->stage), pending->attempts, pending->first_lease, pending->lease,
                  pending->request_id, pending->evaluator.name, pending->evaluator.host,
                  pending->duration, pending->start_time);
}

void Writer::Put(SessionKey key, CandidateId id, const std::optional<StoredEvaluation>& stored) {
  if (!stored) {
    return connection_.Run("DELETE FROM evaluations WHERE session = ? AND id = ?", key, id);
  }
  const Evaluation& evaluation = stored->evaluation;
  const auto put = [&](const auto& objectives, const auto& constraints, const auto& violation,
                       const auto& failure, const auto& reason, const auto& detail) {
    connection_.Run(
        "REPLACE INTO evaluations VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        key, evaluation.position, id, NameOf(evaluation.status), objectives, constraints, violation,
        failure, reason, evaluation.imported, evaluation.attempts, stored->lease,
        evaluation.evaluator.name, evaluation.evaluator.host, evaluation.folder,
        evaluation.start_time, evaluation.end_time, detail, NullIfEmpty(evaluation.extras_json));
  };
  constexpr std::optional<int64_t> kNull;
  if (const std::optional<Failure>& failure = evaluation.failure) {
    put(kNull, kNull, kNull, NameOf(failure->kind), failure->reason, NullIfEmpty(failure->detail));
  } else {
    const Outputs& outputs = evaluation.outputs;
    put(outputs.objectives, outputs.constraints, evaluation.violation, kNull, kNull, kNull);
  }
}

void Writer::Put(SessionKey key, const Snapshot& snapshot) {
  connection_.Run("REPLACE INTO snapshots VALUES (?, ?, ?)", key, snapshot.event,
                  Blob{snapshot.state});
  connection_.Run("DELETE FROM fingerprints WHERE session = ? AND start >= ?", key,
                  snapshot.first_fingerprint);
  std::vector<uint64_t> fingerprints = snapshot.fingerprints;
  connection_.Run("INSERT INTO fingerprints VALUES (?, ?, ?)", key, snapshot.first_fingerprint,
                  Blob{SaveState(fingerprints)});
}

void Writer::Put(SessionKey key, const Report& report) {
  for (const CandidateId id : report.archive.removed) {
    connection_.Run("DELETE FROM archive_members WHERE session = ? AND id = ?", key, id);
  }
  for (const CandidateId id : report.archive.added) {
    connection_.Run("REPLACE INTO archive_members VALUES (?, ?)", key, id);
  }
  connection_.Run("DELETE FROM diagnostics WHERE session = ? AND period >= ?", key, report.period);
  int64_t place = 0;
  for (const Diagnostic& diagnostic : report.sample.diagnostics) {
    connection_.Run("INSERT INTO diagnostics VALUES (?, ?, ?, ?, ?, ?, ?)", key, report.period,
                    place++, report.sample.evaluations, report.sample.time, diagnostic.name,
                    diagnostic.value);
  }
}

}  // namespace paretod
