#include "server/session/desk.h"

#include <algorithm>
#include <exception>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/study/limits.h"
#include "server/log/log.h"

namespace paretod {
namespace {

// Loading is costly, so a full disk must not make every call do it.
constexpr absl::Duration kReloadPause = absl::Seconds(1);
constexpr absl::Duration kSweepInterval = absl::Seconds(1);
constexpr size_t kQueuedCalls = 50'000;

absl::Status Overloaded() { return absl::UnavailableError("the session is busy; try again soon"); }

bool IsGone(const Desk::Asker& asker) { return asker.gone && asker.gone(); }

}  // namespace

Desk::Desk(const Context& context, SessionKey key, std::string name, int64_t last_position)
    : context_(context), key_(key), name_(std::move(name)), last_position_(last_position) {}

void Desk::Post(Call call) {
  std::unique_lock lock(mutex_);
  const absl::Status refusal = inbox_.calls.size() < kQueuedCalls ? closed_ : Overloaded();
  if (!refusal.ok()) {
    lock.unlock();
    return call.finish(refusal);
  }
  inbox_.calls.push_back(std::move(call));
  StartWork(lock);
}

void Desk::Post(Asker asker) {
  std::unique_lock lock(mutex_);
  const absl::Status refusal = inbox_.askers.size() < kQueuedCalls ? closed_ : Overloaded();
  if (!refusal.ok()) {
    lock.unlock();
    return asker.done(refusal);
  }
  inbox_.askers.push_back(std::move(asker));
  StartWork(lock);
}

void Desk::Wake() {
  Post(Call{[](Session&) {}, [](const absl::Status&) {}});
}

void Desk::Tick(absl::Duration now) {
  std::unique_lock lock(mutex_);
  if (closed_.ok() && now >= std::min(next_due_, deadlines_.earliest())) StartWork(lock);
}

void Desk::Close(const absl::Status& why, bool save) {
  std::unique_lock lock(mutex_);
  if (!closed_.ok()) return;
  closed_ = why;
  rested_.wait(lock, [&] { return !working_; });
  Batch unserved = std::exchange(inbox_, {});
  lock.unlock();
  if (save && session_) {
    Batch last{.calls = {{[](Session& session) { session.checkpoints().RequestSnapshot(); }}}};
    std::ranges::move(std::exchange(waiting_, {}), std::back_inserter(unserved.askers));
    Run(last).IgnoreError();  // the events are enough
  }
  Fail(unserved, why);
}

void Desk::StartWork(std::unique_lock<std::mutex>& lock) {
  if (std::exchange(working_, true)) return;
  lock.unlock();
  context_.executor.Run([self = shared_from_this()] { self->Work(); });
}

void Desk::Work() {
  std::unique_lock lock(mutex_);
  Batch batch = std::exchange(inbox_, {});
  lock.unlock();

  const absl::Status status = Run(batch);
  if (status.ok()) {
    last_error_ = status;
  } else {
    if (std::exchange(last_error_, status) != status) {
      log::Write(log::Level::kError, std::string(status.message()), {{"session", name_}});
    }
    const absl::Duration now = context_.clock.Steady();
    if (now >= next_load_) next_load_ = now + kReloadPause;
    Fail(batch, WithContext(status, "session " + Quoted(name_)));
  }
  const absl::Duration next_due = NextDue();

  lock.lock();
  next_due_ = next_due;
  working_ = false;
  rested_.notify_all();
  if (closed_.ok() && !(inbox_.calls.empty() && inbox_.askers.empty())) StartWork(lock);
  if (lock) lock.unlock();
  // Sending the answers takes as long as a commit, so the next batch does not wait for it.
  if (status.ok()) Answer(batch);
}

absl::Status Desk::Run(Batch& batch) try {
  if (!session_) {
    if (context_.clock.Steady() < next_load_) return last_error_;
    PARETOD_ASSIGN_OR_RETURN(session_, Session::Load(context_, key_, deadlines_));
  }
  const absl::Duration now = context_.clock.Steady();
  if (!batch.calls.empty() || !batch.askers.empty()) last_call_ = now;
  session_->Begin();
  for (Call& call : batch.calls) call.apply(*session_);
  Serve(batch);
  const bool leaving = IsIdle() && now >= last_call_ + context_.idle_time && batch.answers.empty();
  if (leaving) session_->checkpoints().RequestSnapshot();
  PARETOD_RETURN_IF_ERROR(session_->Commit());
  last_position_ = session_->ledger().standing().last_position;
  if (leaving) Unload();
  return absl::OkStatus();
} catch (const std::bad_alloc&) {
  return absl::UnavailableError("the server is out of memory");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

void Desk::Serve(Batch& batch) {
  const absl::Duration now = context_.clock.Steady();
  const auto answer = [&](Asker& asker, AskReply reply) {
    batch.answers.emplace_back(std::exchange(asker, {}),
                               WithStudy<AskReply>{std::move(reply), session_->ledger().study()});
  };
  // False if the asker is to wait.
  const auto serve = [&](Asker& asker) {
    AskReply reply = IsGone(asker) ? session_->EmptyReply() : session_->Ask(asker.request);
    const bool waits = reply.candidates.empty() && reply.state != SessionState::kFinished &&
                       now < asker.deadline && !IsGone(asker);
    if (!waits) answer(asker, std::move(reply));
    return !waits;
  };

  while (!waiting_.empty() && serve(waiting_.front())) waiting_.pop_front();
  const SessionState state = session_->ledger().standing().state;
  const bool news = std::exchange(state_told_, state) != state && state != SessionState::kRunning;
  if (news || now >= next_sweep_) {
    next_sweep_ = now + kSweepInterval;
    for (Asker& asker : waiting_) {
      if (news || now >= asker.deadline || IsGone(asker)) {
        answer(asker, session_->EmptyReply());
      } else {
        next_sweep_ = std::min(next_sweep_, asker.deadline);
      }
    }
    std::erase_if(waiting_, [](const Asker& asker) { return !asker.done; });
  }

  for (Asker& asker : batch.askers) {
    if (serve(asker)) continue;
    if (waiting_.size() >= limits::kWaitingAsks) {
      batch.answers.emplace_back(std::exchange(asker, {}), Overloaded());
    } else {
      next_sweep_ = std::min(next_sweep_, asker.deadline);
      waiting_.push_back(std::exchange(asker, {}));
    }
  }
}

void Desk::Answer(Batch& batch) {
  for (Call& call : batch.calls) call.finish(absl::OkStatus());
  for (auto& [asker, reply] : batch.answers) asker.done(std::move(reply));
}

void Desk::Fail(Batch& batch, const absl::Status& error) {
  Unload();
  const auto fail = [&](Asker& asker) {
    if (asker.done) asker.done(error);
  };
  for (Call& call : batch.calls) call.finish(error);
  for (auto& [asker, reply] : batch.answers) fail(asker);
  for (Asker& asker : batch.askers) fail(asker);
  for (Asker& asker : std::exchange(waiting_, {})) fail(asker);
}

void Desk::Unload() {
  session_.reset();
  deadlines_.Clear();
}

bool Desk::IsIdle() const {
  return waiting_.empty() && !session_->keeps_time() &&
         session_->ledger().standing().progress.leased == 0;
}

absl::Duration Desk::NextDue() const {
  if (!session_) return absl::IsUnavailable(last_error_) ? next_load_ : absl::InfiniteDuration();
  absl::Duration due = session_->NextDue();
  if (!waiting_.empty()) due = std::min(due, next_sweep_);
  if (IsIdle()) due = std::min(due, last_call_ + context_.idle_time);
  return due;
}

}  // namespace paretod
