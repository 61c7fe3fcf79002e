#include "server/session/host.h"

#include <future>
#include <random>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/text.h"
#include "core/search/validation.h"
#include "core/study/limits.h"
#include "server/log/log.h"
#include "server/session/desk.h"
#include "server/session/findings.h"
#include "server/session/front_keeper.h"
#include "server/session/heartbeat.h"

namespace paretod {
namespace {

// A status shows an archive that is a moment old rather than wait for a slow engine step.
constexpr absl::Duration kStatusPatience = absl::Milliseconds(300);
constexpr absl::Duration kArchivePatience = absl::Minutes(5);

absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

std::string DrawUid() {
  std::random_device entropy;
  std::string uid;
  for (int word = 0; word < 4; ++word) absl::StrAppend(&uid, absl::Hex(entropy(), absl::kZeroPad8));
  return uid;
}

}  // namespace

struct Host::Hosted {
  SessionKey key;
  std::string uid;
  std::shared_ptr<Desk> desk;
  std::shared_ptr<FrontKeeper> front;
};

absl::StatusOr<std::unique_ptr<Host>> Host::Open(const Context& context) {
  PARETOD_ASSIGN_OR_RETURN(const std::vector<Reader::Entry> entries,
                           context.store.Read([](Reader& reader) { return reader.Directory(); }));
  std::unique_ptr<Host> host(new Host(context));
  for (const Reader::Entry& entry : entries) {
    if (entry.name.empty()) {
      host->Purge(entry.key);
    } else {
      host->Admit(entry);
    }
  }
  return host;
}

Host::Host(const Context& context) : context_(context) {}

Host::~Host() = default;

void Host::Tick() {
  const absl::Duration now = context_.clock.Steady();
  for (const auto& hosted : All()) {
    hosted->desk->Tick(now);
    hosted->front->Tick(now, hosted->desk->last_position());
  }
}

void Host::Close() {
  const std::lock_guard admission(admission_mutex_);
  closed_ = true;
  for (const auto& hosted : All()) hosted->desk->Close(ShuttingDown(), /*save=*/true);
  for (const auto& hosted : All()) hosted->front->Close(hosted->desk->last_position());
}

absl::StatusOr<Host::Creation> Host::Create(const std::string& name, Study study) {
  PARETOD_RETURN_IF_ERROR(CheckSessionName(name));
  PARETOD_RETURN_IF_ERROR(ToStatus(FindFault(study)));
  const std::lock_guard admission(admission_mutex_);
  if (closed_) return ShuttingDown();
  if (Lookup(name)) {
    PARETOD_ASSIGN_OR_RETURN(SessionInfo stored, Info(name, View::kBasic));
    const std::optional<std::string> field = FindDifference(stored.study, study);
    if (!field) return Creation{std::move(stored), false};
    return absl::AlreadyExistsError(absl::StrCat("session ", Quoted(name),
                                                 " holds another study, which differs in ", *field,
                                                 "; choose another name, or delete that session"));
  }
  if (const std::lock_guard lock(mutex_); std::ssize(sessions_) >= limits::kSessions) {
    return absl::ResourceExhaustedError(absl::StrCat("a server holds at most ", limits::kSessions,
                                                     " sessions; delete some, or start another"));
  }

  if (!study.seed) study.seed = std::random_device()();
  StoredSession session{.name = name,
                        .uid = DrawUid(),
                        .study = std::move(study),
                        .create_time = context_.clock.Wall()};
  PARETOD_RETURN_IF_ERROR(
      context_.store.Commit([&](Writer& writer) { session.key = writer.Create(session); }));
  Admit({.key = session.key,
         .name = name,
         .uid = session.uid,
         .has_time_rule = session.study.stop.time.has_value()});
  log::Write(log::Level::kInfo, "the session was created",
             {{"session", name}, {"engine", session.study.engine}});
  PARETOD_ASSIGN_OR_RETURN(SessionInfo info, Info(name, View::kBasic));
  return Creation{std::move(info), true};
}

absl::Status Host::Delete(const std::string& name) {
  const std::lock_guard admission(admission_mutex_);
  PARETOD_ASSIGN_OR_RETURN(const std::shared_ptr<const Hosted> hosted, Find(name));
  PARETOD_RETURN_IF_ERROR(
      context_.store.Commit([&](Writer& writer) { writer.Delete(hosted->key); }));
  {
    const std::lock_guard lock(mutex_);
    sessions_.erase(name);
  }
  hosted->desk->Close(absl::NotFoundError("session " + Quoted(name) + " has been deleted"),
                      /*save=*/false);
  hosted->front->Close(std::nullopt);
  log::Write(log::Level::kInfo, "the session was deleted", {{"session", name}});
  Purge(hosted->key);
  return absl::OkStatus();
}

template <typename Reply, typename Function>
void Host::Post(const std::string& name, Function apply, Done<Reply> done) {
  const auto hosted = Find(name);
  if (!hosted.ok()) return done(hosted.status());
  const auto reply = std::make_shared<absl::StatusOr<Reply>>();
  (*hosted)->desk->Post(
      Desk::Call{[reply, apply = std::move(apply)](Session& session) { *reply = apply(session); },
                 [reply, done = std::move(done)](const absl::Status& committed) {
                   done(committed.ok() ? std::move(*reply) : committed);
                 }});
}

void Host::Ask(const std::string& name, AskRequest request, std::function<bool()> gone,
               Done<WithStudy<AskReply>> done) {
  const auto hosted = Find(name);
  if (!hosted.ok()) return done(hosted.status());
  if (const absl::Status fault = CheckAsk(request); !fault.ok()) return done(fault);
  const absl::Duration deadline = context_.clock.Steady() + request.wait;
  (*hosted)->desk->Post(
      Desk::Asker{std::move(request), std::move(gone), std::move(done), deadline});
}

void Host::Tell(const std::string& name, TellRequest request, Done<WithStudy<TellReply>> done) {
  const absl::Status fault = request.ask ? CheckAsk(*request.ask) : absl::OkStatus();
  if (!fault.ok()) return done(WithContext(fault, "ask"));
  Post(
      name,
      [request = std::move(request)](Session& session) {
        return WithStudy<TellReply>{session.Tell(request), session.ledger().study()};
      },
      std::move(done));
}

void Host::Heartbeat(const std::string& name, std::vector<std::string> tokens,
                     Done<std::vector<std::string>> done) {
  const auto found = Find(name);
  if (!found.ok()) return done(found.status());
  // Unwanted tokens are echoed, and the reply must stay small.
  const auto too_long = [](const std::string& token) { return token.size() > limits::kNameBytes; };
  if (std::ranges::any_of(tokens, too_long)) {
    return done(absl::InvalidArgumentError("lease_tokens: pass them as Ask gave them"));
  }
  const Hosted& hosted = **found;
  paretod::Heartbeat(context_, hosted.desk, hosted.key, hosted.uid, std::move(tokens),
                     std::move(done));
}

void Host::Release(const std::string& name, ReleaseRequest request, Done<int64_t> done) {
  Post(
      name, [request = std::move(request)](Session& session) { return session.Release(request); },
      std::move(done));
}

void Host::Update(const std::string& name, const SessionUpdate& update, Done<SessionInfo> done) {
  Post(name, [update](Session& session) { return session.Update(update); }, std::move(done));
}

void Host::Import(const std::string& name, ImportRequest request, Done<ImportReply> done) {
  Post(
      name, [request = std::move(request)](Session& session) { return session.Import(request); },
      std::move(done));
}

void Host::Cancel(const std::string& name, CandidateId id, Done<CandidateId> done) {
  Post(
      name,
      [id](Session& session) -> absl::StatusOr<CandidateId> {
        PARETOD_RETURN_IF_ERROR(session.Cancel(id));
        return id;
      },
      std::move(done));
}

void Host::Retry(const std::string& name, std::vector<CandidateId> ids, bool all_failed,
                 Done<int64_t> done) {
  Post(
      name,
      [ids = std::move(ids), all_failed](Session& session) {
        return session.Retry(ids, all_failed);
      },
      std::move(done));
}

std::vector<std::string> Host::Names(const std::string& after, size_t most) const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (auto next = sessions_.upper_bound(after); next != sessions_.end() && names.size() < most;
       ++next) {
    names.push_back(next->first);
  }
  return names;
}

absl::StatusOr<SessionInfo> Host::Info(const std::string& name, View view) {
  PARETOD_ASSIGN_OR_RETURN(const std::shared_ptr<const Hosted> hosted, Find(name));
  const auto read = [&](Reader& reader) { return reader.Session(hosted->key); };
  PARETOD_ASSIGN_OR_RETURN(StoredSession session, context_.store.Read(read));
  std::optional<FrontKeeper::Summary> front;
  if (view == View::kFull) {
    Freshen(*hosted, kStatusPatience).IgnoreError();
    PARETOD_ASSIGN_OR_RETURN(front, hosted->front->Summarise());
  }
  return context_.store.Read([&](Reader& reader) {
    std::optional<Findings> findings;
    if (front) findings = FindingsOf(reader, session, *front, context_.clock.Wall());
    const CandidateId proven = session.standing.proven;
    SessionInfo info = InfoOf(std::move(session));
    if (proven != 0) info.proven_design = reader.DesignOf(hosted->key, proven);
    info.findings = std::move(findings);
    return info;
  });
}

absl::StatusOr<std::vector<CandidateId>> Host::FrontIds(const std::string& name) {
  PARETOD_ASSIGN_OR_RETURN(const std::shared_ptr<const Hosted> hosted, Find(name));
  return hosted->front->Ids();
}

absl::StatusOr<std::vector<CandidateId>> Host::ArchiveIds(const std::string& name) {
  PARETOD_ASSIGN_OR_RETURN(const std::shared_ptr<const Hosted> hosted, Find(name));
  PARETOD_RETURN_IF_ERROR(Freshen(*hosted, kArchivePatience));
  return context_.store.Read([&](Reader& reader) { return reader.ArchiveIds(hosted->key); });
}

absl::StatusOr<SessionKey> Host::KeyOf(const std::string& name) const {
  PARETOD_ASSIGN_OR_RETURN(const std::shared_ptr<const Hosted> hosted, Find(name));
  return hosted->key;
}

void Host::Admit(const Reader::Entry& entry) {
  const Standing& standing = entry.standing;
  const auto hosted = std::make_shared<const Hosted>(
      Hosted{entry.key, entry.uid,
             std::make_shared<Desk>(context_, entry.key, entry.name, standing.last_position),
             std::make_shared<FrontKeeper>(context_, entry.key, entry.front_position)});
  {
    const std::lock_guard lock(mutex_);
    sessions_[entry.name] = hosted;
  }
  const bool timed = entry.has_time_rule && standing.state == SessionState::kRunning;
  if (timed || standing.progress.leased > 0) hosted->desk->Wake();
}

std::shared_ptr<const Host::Hosted> Host::Lookup(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find(name);
  return found == sessions_.end() ? nullptr : found->second;
}

absl::StatusOr<std::shared_ptr<const Host::Hosted>> Host::Find(const std::string& name) const {
  constexpr size_t kSuggestedFrom = 200;
  if (closed_) return ShuttingDown();
  if (std::shared_ptr<const Hosted> hosted = Lookup(name)) return hosted;
  const std::vector<std::string> known = Names("", kSuggestedFrom);
  return absl::NotFoundError(absl::StrCat(
      "there is no session ", Quoted(name), "; ",
      known.empty() ? "create it first" : SuggestName(name.substr(0, limits::kNameBytes), known)));
}

std::vector<std::shared_ptr<const Host::Hosted>> Host::All() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<const Hosted>> all;
  all.reserve(sessions_.size());
  for (const auto& [name, hosted] : sessions_) all.push_back(hosted);
  return all;
}

absl::Status Host::Freshen(const Hosted& hosted, absl::Duration patience) {
  PARETOD_ASSIGN_OR_RETURN(const Standing standing, context_.store.Read([&](Reader& reader) {
    return reader.StandingOf(hosted.key);
  }));
  if (standing.reported_event == standing.last_event) return absl::OkStatus();
  const auto committed = std::make_shared<std::promise<absl::Status>>();
  std::future<absl::Status> outcome = committed->get_future();
  hosted.desk->Post(
      Desk::Call{[](Session& session) { session.checkpoints().RequestReport(); },
                 [committed](const absl::Status& status) { committed->set_value(status); }});
  if (outcome.wait_for(absl::ToChronoMilliseconds(patience)) == std::future_status::timeout) {
    return absl::UnavailableError("the engine is busy; try again soon");
  }
  return outcome.get();
}

// What an error or a shutdown leaves undone is taken up at the next start.
void Host::Purge(SessionKey key) {
  context_.executor.Run([this, key] {
    bool done = false;
    const auto step = [&](Writer& writer) { done = writer.Purge(key); };
    while (context_.store.Commit(step).ok() && !done && !closed_) {
    }
  });
}

}  // namespace paretod
