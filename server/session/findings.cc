#include "server/session/findings.h"

#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "core/base/text.h"

namespace paretod {
namespace {

constexpr int64_t kLeastViolating = 5;
constexpr int64_t kRateWindow = 2'000;

// Over the latest stretch of work, so that a pause does not drag it down for long.
double RateOf(const std::vector<std::pair<absl::Time, absl::Time>>& spans, absl::Time now) {
  if (spans.empty()) return 0;
  const absl::Time latest = spans.front().second;
  absl::Time begin = latest;
  absl::Duration longest;
  int64_t count = 0;
  for (const auto& [start, end] : spans) {
    const absl::Duration gap = begin - end;
    if (gap > std::max(absl::Seconds(10), (latest - begin) / 4)) break;
    begin = std::min(begin, start);
    longest = std::max(longest, end - start);
    ++count;
  }
  // Those that began in a full window are not all in it.
  if (count == kRateWindow && spans.back().second < latest) begin = spans.back().second;
  // A silence that no evaluation explains counts, or a hung cluster would keep its rate.
  const absl::Time until = std::max(latest, now - longest - absl::Seconds(10));
  return until > begin ? static_cast<double>(count) / absl::ToDoubleSeconds(until - begin) : 0;
}

void HintAtEpsilons(const Study& study, const FrontKeeper::Summary& front,
                    std::vector<std::string>& hints) {
  constexpr int kFewestBoxes = 3;
  if (front.size < kFewestBoxes) return;
  std::vector<std::string> coarse;
  for (size_t i = 0; i < study.objectives.size(); ++i) {
    const Objective& objective = study.objectives[i];
    if (front.ranges[i] > 0 && front.ranges[i] < kFewestBoxes * objective.epsilon.value_or(0)) {
      coarse.push_back(Quoted(objective.name));
    }
  }
  if (coarse.empty()) return;
  hints.push_back(absl::StrCat("The epsilon of ", absl::StrJoin(coarse, ", "),
                               " is coarse: the whole front spans less than ", kFewestBoxes,
                               " of it, so the engine can tell few designs apart."));
}

void HintAtFailures(Reader& reader, const StoredSession& session, std::vector<std::string>& hints) {
  const Progress& progress = session.standing.progress;
  const bool all = progress.failed > 0 && progress.failed == progress.evaluations;
  const bool many = progress.failed >= 10 && progress.failed * 4 >= progress.evaluations;
  if ((!all && !many) || session.standing.reason == StateReason::kFailures) return;
  hints.push_back(
      absl::StrCat(progress.failed, " of ", progress.evaluations,
                   " evaluations failed, most often with: ", reader.CommonestFailure(session.key)));
}

}  // namespace

SessionInfo InfoOf(StoredSession session) {
  Standing& standing = session.standing;
  return {.name = std::move(session.name),
          .uid = std::move(session.uid),
          .study = std::move(session.study),
          .state = standing.state,
          .reason = standing.reason,
          .message = std::move(standing.message),
          .progress = standing.progress,
          .create_time = session.create_time};
}

Findings FindingsOf(Reader& reader, const StoredSession& session, const FrontKeeper::Summary& front,
                    absl::Time now) {
  const SessionKey key = session.key;
  const Standing& standing = session.standing;
  Findings findings{.front_size = front.size,
                    .archive_size = reader.ArchiveSize(key),
                    .hypervolume = front.hypervolume,
                    .diagnostics = reader.LatestDiagnostics(key),
                    .evaluators = reader.CountEvaluators(key)};
  const auto spans = reader.RecentSpans(key, kRateWindow);
  const bool at_work = standing.progress.leased > 0 ||
                       (!spans.empty() && now - spans.front().second < absl::Seconds(10));
  if (standing.state == SessionState::kRunning && at_work) findings.rate = RateOf(spans, now);

  if (front.size == 0) findings.least_violating = reader.LeastViolating(key, kLeastViolating);
  if (!findings.least_violating.empty()) {
    findings.hints.push_back(absl::StrCat("Nothing is feasible yet. The least violating designs: ",
                                          absl::StrJoin(findings.least_violating, ", "), "."));
  }
  HintAtEpsilons(session.study, front, findings.hints);
  HintAtFailures(reader, session, findings.hints);
  if (!standing.notice.empty()) findings.hints.push_back(standing.notice);
  return findings;
}

}  // namespace paretod
