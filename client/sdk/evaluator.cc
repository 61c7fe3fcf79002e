#include "client/sdk/evaluator.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>
#include <absl/time/clock.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

constexpr size_t kFailuresBeforeSelfTest = 5;
constexpr absl::Duration kAskWait = absl::Seconds(30);
constexpr absl::Duration kOutagePause = absl::Milliseconds(500);
// Or one want of a licence would use up all attempts at once.
constexpr absl::Duration kPauseAfterTransient = absl::Seconds(1);

Evaluator ThisThread() {
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), host.size() - 1);
  return {absl::StrCat(host.data(), ":", getpid(), "/", gettid() - getpid()), host.data()};
}

Failure FailureOf(const absl::Status& error) {
  const std::string message(error.message());
  const size_t line_end = std::min(message.find('\n'), message.size());
  return {.kind = absl::IsUnavailable(error)        ? Failure::Kind::kTransient
                  : absl::IsDeadlineExceeded(error) ? Failure::Kind::kTimeout
                                                    : Failure::Kind::kError,
          .reason = message.substr(0, line_end),
          .detail = message.substr(std::min(line_end + 1, message.size()))};
}

}  // namespace

class sdk::EvaluatorLoop {
 public:
  EvaluatorLoop(Client& client, const SessionInfo& session, const EvaluateFunction& evaluate,
                absl::Duration longest_outage)
      : client_(client), session_(session), evaluate_(evaluate), longest_outage_(longest_outage) {}

  absl::Status Run() {
    AskRequest ask{.evaluator = ThisThread()};
    while (true) {
      // The same id through a whole outage, or a lease whose answer was lost would have to expire.
      ask.request_id = absl::StrCat(ask.evaluator.name, "@", absl::ToUnixNanos(absl::Now()));
      PARETOD_ASSIGN_OR_RETURN(const AskReply reply,
                               Patiently([&] { return client_.Ask(session_.name, ask); }));
      for (const Candidate& candidate : reply.candidates) PARETOD_RETURN_IF_ERROR(Work(candidate));
      // The first ask does not wait, so that a pause for failures is heard of at once.
      ask.wait = reply.candidates.empty() ? kAskWait : absl::ZeroDuration();
      if (!reply.candidates.empty()) continue;
      if (reply.state == SessionState::kFinished) return absl::OkStatus();
      if (reply.reason == StateReason::kFailures) {
        return absl::FailedPreconditionError(reply.message);
      }
    }
  }

 private:
  template <typename Call>
  std::invoke_result_t<Call> Patiently(const Call& call) const {
    const absl::Time give_up = absl::Now() + longest_outage_;
    while (true) {
      auto reply = call();
      if (!absl::IsUnavailable(reply.status()) || absl::Now() >= give_up) return reply;
      absl::SleepFor(kOutagePause);
    }
  }

  absl::StatusOr<NamedOutputs> Evaluate(const LeasedCandidate& candidate) const {
    try {
      return evaluate_(candidate);
    } catch (const std::exception& error) {
      return absl::UnknownError(error.what());
    }
  }

  // The server records outputs that are missing or not finite as a failure too.
  absl::Status Judge(const absl::StatusOr<NamedOutputs>& outputs) const {
    PARETOD_RETURN_IF_ERROR(outputs.status());
    for (const std::string& name : session_.study.OutputNames()) {
      const auto output = outputs->find(name);
      if (output == outputs->end() || !std::isfinite(output->second)) {
        return absl::UnknownError(Quoted(name) + " is missing or not finite");
      }
    }
    return absl::OkStatus();
  }

  // Renews the lease until the returned thread is destroyed.
  std::jthread KeepAlive(const Lease& lease, LeasedCandidate& candidate) const {
    return std::jthread([this, &lease, &candidate](const std::stop_token& stop) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      std::condition_variable_any sleeper;
      const auto interval = absl::ToChronoMilliseconds(lease.duration / 3);
      while (candidate.wanted() &&
             !sleeper.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) {
        const auto unwanted = client_.Heartbeat(session_.name, std::span(&lease.token, 1));
        if (unwanted.ok() && !unwanted->empty()) candidate.wanted_ = false;
      }
    });
  }

  absl::Status Work(const Candidate& candidate) {
    const Lease& lease = *candidate.lease;
    LeasedCandidate leased(session_.study, candidate);
    const absl::StatusOr<NamedOutputs> outputs = [&] {
      const std::jthread heartbeats = KeepAlive(lease, leased);
      return Evaluate(leased);
    }();
    if (!leased.misuse_.ok()) return GiveUp({lease.token}, leased.misuse_);
    if (!leased.wanted() && !outputs.ok()) return absl::OkStatus();

    Result result{.id = candidate.id, .lease_token = lease.token};
    if (outputs.ok()) {
      result.named_outputs = *outputs;
    } else {
      result.failure = FailureOf(outputs.status());
    }
    PARETOD_ASSIGN_OR_RETURN(const TellReply reply,
                             Patiently([&] { return client_.Tell(session_.name, {{result}}); }));
    const Receipt& receipt = reply.receipts.at(0);
    if (receipt.verdict == Receipt::Verdict::kInvalid) {
      return GiveUp({lease.token}, absl::InvalidArgumentError(receipt.message));
    }
    const absl::Status judged = Judge(outputs);
    if (judged.ok()) {
      failed_leases_.clear();
    } else if (absl::IsUnavailable(judged)) {
      absl::SleepFor(kPauseAfterTransient);
    } else {
      failed_leases_.push_back(lease.token);
    }
    return failed_leases_.size() < kFailuresBeforeSelfTest ? absl::OkStatus() : TestSelf();
  }

  absl::Status TestSelf() {
    PARETOD_ASSIGN_OR_RETURN(const SessionInfo now, Patiently([&] {
                               return client_.GetSession(session_.name, Client::View::kBasic);
                             }));
    if (!now.proven_design) return absl::OkStatus();
    const Candidate proven{.design = *now.proven_design};
    const absl::Status tried = Judge(Evaluate(LeasedCandidate(session_.study, proven)));
    std::vector<std::string> failed = std::exchange(failed_leases_, {});
    if (tried.ok() || absl::IsUnavailable(tried)) return absl::OkStatus();
    return GiveUp(std::move(failed), absl::FailedPreconditionError(absl::StrCat(
                                         "this evaluator fails on a design that is known to work: ",
                                         tried.message())));
  }

  // Others get the candidates again, and `error` ends this evaluator.
  absl::Status GiveUp(std::vector<std::string> lease_tokens, absl::Status error) const {
    const ReleaseRequest request{std::move(lease_tokens), /*withdraw_failures=*/true};
    Patiently([&] { return client_.Release(session_.name, request); }).IgnoreError();
    return error;
  }

  Client& client_;
  const SessionInfo& session_;
  const EvaluateFunction& evaluate_;
  const absl::Duration longest_outage_;
  std::vector<std::string> failed_leases_;  // since the last success
};

double LeasedCandidate::Number(std::string_view name) const {
  const std::span<const double> values = Find(name).values;
  if (values.size() > 1) {
    misuse_ = absl::InvalidArgumentError(Quoted(name) + " is an array; read it with Array");
  }
  return values.empty() ? 0 : values.front();
}

std::string LeasedCandidate::Choice(std::string_view name) const {
  const Variable* variable = Find(name).variable;
  if (variable == nullptr) return "";
  if (variable->type == Variable::Type::kChoice) {
    return variable->choices.at(static_cast<size_t>(Number(name)));
  }
  misuse_ = absl::InvalidArgumentError(Quoted(name) + " is not a choice; read it with Number");
  return "";
}

LeasedCandidate::Found LeasedCandidate::Find(std::string_view name) const {
  std::span<const double> rest = design();
  for (const Variable& variable : study_.variables) {
    if (variable.name == name) return {&variable, rest.first(variable.size())};
    rest = rest.subspan(variable.size());
  }
  std::vector<std::string> known;
  known.reserve(study_.variables.size());
  for (const Variable& variable : study_.variables) known.push_back(variable.name);
  misuse_ = absl::InvalidArgumentError(
      absl::StrCat("the study has no variable ", Quoted(name), "; ", SuggestName(name, known)));
  return {};
}

absl::Status RunEvaluator(Client& client, const std::string& session,
                          const EvaluateFunction& evaluate, absl::Duration longest_outage) {
  PARETOD_ASSIGN_OR_RETURN(const SessionInfo info,
                           client.GetSession(session, Client::View::kBasic));
  return sdk::EvaluatorLoop(client, info, evaluate, longest_outage).Run();
}

}  // namespace paretod
