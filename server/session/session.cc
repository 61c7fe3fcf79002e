#include "server/session/session.h"

#include <algorithm>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/study/limits.h"
#include "proto/wire/study.h"
#include "server/log/log.h"

namespace paretod {
namespace {

// How much run time a crash may forget.
constexpr absl::Duration kClockCommitInterval = absl::Seconds(10);

size_t CandidateBytes(const Study& study) {
  const size_t names = wire::MostBytesByName(study.variables);
  return 4 * limits::kNameBytes + study.DesignSize() * sizeof(double) + names;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Session>> Session::Load(const Context& context, SessionKey key,
                                                       Deadlines& deadlines) {
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Ledger> ledger, Ledger::Load(context.store, key));
  PARETOD_ASSIGN_OR_RETURN(Recovery recovery, Recover(context.store, *ledger));
  PARETOD_ASSIGN_OR_RETURN(
      std::vector<CandidateId> archive,
      context.store.Read([&](Reader& reader) { return reader.ArchiveIds(key); }));
  if (!recovery.rebuilt_because.empty()) {
    log::Write(log::Level::kWarning, "the engine was rebuilt from the history",
               {{"session", ledger->name()}, {"cause", recovery.rebuilt_because}});
    ledger->Log(Event::Kind::kUpdate, 0, "rebuilt: " + recovery.rebuilt_because);
    ledger->standing().notice = absl::StrCat(
        "The engine was rebuilt from the history after ", ledger->standing().progress.evaluations,
        " evaluations, because its saved state did not fit this release or this CPU. "
        "No result was lost.");
  }
  return std::unique_ptr<Session>(
      new Session(context, std::move(ledger), std::move(recovery), std::move(archive), deadlines));
}

Session::Session(const Context& context, std::unique_ptr<Ledger> ledger, Recovery recovery,
                 std::vector<CandidateId> stored_archive, Deadlines& deadlines)
    : context_(context),
      deadlines_(deadlines),
      ledger_(std::move(ledger)),
      checkpoints_(recovery, std::move(stored_archive), context.snapshot_interval,
                   context.clock.Steady()),
      search_(std::move(recovery.search)),
      candidate_bytes_(CandidateBytes(study())),
      design_count_(study().noisy ? std::nullopt : search_->space().CountDesigns()),
      now_(context.clock.Steady()),
      last_commit_(now_),
      logged_state_(standing().state),
      found_no_design_(standing().reason == StateReason::kExhausted) {
  for (const auto& [id, candidate] : ledger_->pending()) TimeLease(id, candidate.pending, now_);
}

void Session::Begin() {
  const absl::Duration before = std::exchange(now_, context_.clock.Steady());
  time_ = context_.clock.Wall();
  if (standing().state == SessionState::kRunning) standing().progress.run_time += now_ - before;
  for (const CandidateId id : deadlines_.Overdue(now_)) Expire(id);
  ApplyRules();
}

absl::Status Session::Commit() {
  ApplyRules();
  const SessionState state = standing().state;
  if (!ledger_->spoilt()) {
    if (state != logged_state_ && state != SessionState::kRunning) checkpoints_.RequestSnapshot();
    checkpoints_.AddWork(context_.clock.Steady() - now_);
    checkpoints_.Attach(*search_, *ledger_, now_, time_);
    const bool clock_is_due = keeps_time() && now_ >= last_commit_ + kClockCommitInterval;
    if (!ledger_->changed() && !clock_is_due) return absl::OkStatus();
  }
  PARETOD_ASSIGN_OR_RETURN(const Changes changes, ledger_->Commit(time_));
  // Only now, so that a slow engine or disk does not eat into a lease.
  last_commit_ = context_.clock.Steady();
  for (const auto& [id, pending] : changes.pending) TimeLease(id, pending, last_commit_);
  if (std::exchange(logged_state_, state) != state) {
    log::Write(log::Level::kInfo, absl::StrCat("the session is ", NameOf(state)),
               {{"session", ledger_->name()}, {"reason", NameOf(standing().reason)}});
  }
  return absl::OkStatus();
}

bool Session::keeps_time() const {
  return standing().state == SessionState::kRunning &&
         (study().stop.time || standing().progress.leased > 0);
}

absl::Duration Session::NextDue() const {
  absl::Duration due = checkpoints_.NextDue(standing());
  if (!keeps_time()) return due;
  due = std::min(due, last_commit_ + kClockCommitInterval);
  if (!study().stop.time) return due;
  return std::min(due, now_ + *study().stop.time - standing().progress.run_time);
}

bool Session::Exists(CandidateId id) const {
  return id >= 1 && id <= std::ssize(search_->fingerprints());
}

int64_t Session::Room() const {
  const auto design_size = static_cast<int64_t>(search_->space().design_size());
  return std::min(limits::kPending, limits::kPendingValues / design_size) -
         std::ssize(ledger_->pending());
}

LeaseToken Session::TokenOf(CandidateId id, LeaseNumber lease) const {
  return {id, lease, LeaseToken::Seal(ledger_->uid(), search_->fingerprints()[id - 1])};
}

std::optional<LeaseToken> Session::ParseToken(const std::string& text) const {
  const std::optional<LeaseToken> token = LeaseToken::Parse(text);
  if (!token || !Exists(token->id) || token != TokenOf(token->id, token->lease))
    return std::nullopt;
  return token;
}

void Session::TimeLease(CandidateId id, const std::optional<Pending>& pending, absl::Duration now) {
  if (pending && pending->stage == Pending::Stage::kLeased && Exists(id)) {
    deadlines_.Start(TokenOf(id, pending->lease), pending->duration, now);
  } else {
    deadlines_.End(id);
  }
}

}  // namespace paretod
