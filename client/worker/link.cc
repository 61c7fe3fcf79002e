#include "client/worker/link.h"

#include <algorithm>
#include <random>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/base/random.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::worker {
namespace {

constexpr absl::Duration kFirstBackOff = absl::Milliseconds(100);
constexpr absl::Duration kLongestBackOff = absl::Seconds(5);
constexpr size_t kMostSubjects = 10;

bool MayPass(const absl::Status& error) {
  return absl::IsUnavailable(error) || absl::IsResourceExhausted(error);
}

}  // namespace

template <typename Call>
std::invoke_result_t<Call> Link::Patiently(const Call& call,
                                           const std::function<void()>& on_outage) {
  thread_local Random jitter(std::random_device{}());
  for (absl::Duration pause = kFirstBackOff;; pause = std::min(2 * pause, kLongestBackOff)) {
    // The server that has come back may hold another session of this name.
    absl::Status status = pause == kFirstBackOff ? absl::OkStatus() : CheckSameSession();
    if (status.ok()) {
      auto reply = call();
      if (reply.ok() && in_outage_.exchange(false)) notify_("The server is back.");
      if (reply.ok()) return reply;
      status = reply.status();
    }
    if (!MayPass(status)) return status;
    if (pause == kFirstBackOff && on_outage) on_outage();
    if (!in_outage_.exchange(true)) {
      notify_(absl::StrCat("Waiting, and keeping results on disk: ", status.message()));
    }
    if (stop_.Wait(pause * jitter.Uniform(0.5, 1))) return absl::CancelledError();
  }
}

absl::StatusOr<SessionInfo> Link::GetSession() {
  return Patiently([&] { return client_.GetSession(session_.name, Client::View::kBasic); },
                   nullptr);
}

absl::StatusOr<AskReply> Link::Ask(const AskRequest& request) {
  return Patiently([&] { return client_.Ask(session_.name, request); }, nullptr);
}

absl::StatusOr<TellReply> Link::Tell(const TellRequest& request,
                                     const std::function<void()>& on_outage) {
  absl::StatusOr<TellReply> reply =
      Patiently([&] { return client_.Tell(session_.name, request); }, on_outage);
  if (reply.ok()) ReportRefusals(*reply);
  return reply;
}

absl::Status Link::Release(const ReleaseRequest& request) {
  return Patiently([&] { return client_.Release(session_.name, request); }, nullptr).status();
}

absl::StatusOr<std::vector<std::string>> Link::Heartbeat(
    std::span<const std::string> lease_tokens) {
  return client_.Heartbeat(session_.name, lease_tokens);
}

absl::Status Link::Settle(const Unsettled& left, const std::vector<std::string>& withdrawn) {
  if (!left.results.empty()) {
    PARETOD_ASSIGN_OR_RETURN(const TellReply reply, client_.Tell(session_.name, {left.results}));
    ReportRefusals(reply);
  }
  if (!withdrawn.empty()) {
    PARETOD_RETURN_IF_ERROR(
        client_.Release(session_.name, {withdrawn, /*withdraw_failures=*/true}).status());
  }
  // Repeating an Ask whose answer was lost is the way to learn its leases.
  ReleaseRequest release{left.lease_tokens};
  for (const std::string& request_id : left.request_ids) {
    PARETOD_ASSIGN_OR_RETURN(const AskReply reply,
                             client_.Ask(session_.name, {.request_id = request_id}));
    for (const Candidate& leased : reply.candidates)
      release.lease_tokens.push_back(leased.lease->token);
  }
  if (release.lease_tokens.empty()) return absl::OkStatus();
  return client_.Release(session_.name, release).status();
}

std::string Link::NewRequestId() { return absl::StrCat(request_prefix_, "-", ++requests_); }

void Link::NotifyOnce(News kind, const std::string& subject, const std::string& message) {
  const std::lock_guard lock(mutex_);
  std::set<std::string>& said = subjects_[kind];
  if (said.size() < kMostSubjects && said.insert(subject).second) notify_(message);
}

absl::Status Link::CheckSameSession() {
  PARETOD_ASSIGN_OR_RETURN(const SessionInfo now,
                           client_.GetSession(session_.name, Client::View::kBasic));
  if (now.uid == session_.uid) return absl::OkStatus();
  return absl::FailedPreconditionError("another session has taken the name " + Quoted(now.name));
}

// A duplicate or a conflict is no news: someone else was faster.
void Link::ReportRefusals(const TellReply& reply) {
  for (const Receipt& receipt : reply.receipts) {
    if (receipt.verdict != Receipt::Verdict::kInvalid) continue;
    NotifyOnce(News::kWarning, receipt.message,
               absl::StrCat("The server refused the result of candidate ", receipt.id, ": ",
                            receipt.message));
  }
}

}  // namespace paretod::worker
