#include "server/store/writer.h"

#include <array>

#include <absl/strings/str_cat.h>

#include "core/base/state_stream.h"
#include "proto/wire/study_json.h"
#include "server/store/slots.h"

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
  PutEvents(key, changes.events, changes.time);
  for (const auto& [id, design] : changes.designs) {
    connection_.Run("INSERT INTO candidates VALUES (?, ?, ?, ?)", SlotOf(key, id), key, id, design);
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
  constexpr int64_t kRows = 2'000;
  static constexpr std::array kBySlot = {
      "DELETE FROM candidates WHERE slot IN"
      " (SELECT slot FROM candidates WHERE slot BETWEEN ? AND ? LIMIT ?)",
      "DELETE FROM evaluations WHERE slot IN"
      " (SELECT slot FROM evaluations WHERE slot BETWEEN ? AND ? LIMIT ?)",
      "DELETE FROM events WHERE slot IN"
      " (SELECT slot FROM events WHERE slot BETWEEN ? AND ? LIMIT ?)",
      "DELETE FROM pending WHERE slot IN"
      " (SELECT slot FROM pending WHERE slot BETWEEN ? AND ? LIMIT ?)",
  };
  static constexpr std::array kBySession = {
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
  const auto is_enough = [&] { return connection_.Number("SELECT changes()") >= kRows; };
  for (const char* step : kBySlot) {
    connection_.Run(step, SlotOf(key, 0), LastSlot(key), kRows);
    if (is_enough()) return false;
  }
  for (const char* step : kBySession) {
    connection_.Run(step, key);
    if (is_enough()) return false;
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

void Writer::PutEvents(SessionKey key, const std::vector<Event>& events, absl::Time time) {
  constexpr size_t kRowBytes = 3'000;  // fits a page
  std::string row;
  for (const Event& event : events) {
    absl::StrAppend(&row, row.empty() ? "" : ",", NameOf(event.kind), " ", event.candidate);
    if (event.note.empty() && row.size() < kRowBytes && &event != &events.back()) continue;
    connection_.Run("INSERT INTO events VALUES (?, ?, ?, ?)", SlotOf(key, event.number), time, row,
                    NullIfEmpty(event.note));
    row.clear();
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
  if (!pending) return connection_.Run("DELETE FROM pending WHERE slot = ?", SlotOf(key, id));
  connection_.Run("REPLACE INTO pending VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", SlotOf(key, id),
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
        "REPLACE INTO evaluations"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SlotOf(key, evaluation.position), key, evaluation.position, id, NameOf(evaluation.status),
        objectives, constraints, violation, failure, reason, evaluation.imported,
        evaluation.attempts, stored->lease, evaluation.evaluator.name, evaluation.evaluator.host,
        evaluation.folder, evaluation.start_time, evaluation.end_time, detail,
        NullIfEmpty(evaluation.extras_json));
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
