#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "client/sdk/client.h"
#include "client/worker/spool.h"
#include "client/worker/worker.h"

namespace paretod::worker {

// A worker's way to its session, and to its user. Thread-safe.
class Link {
 public:
  Link(Client& client, const SessionInfo& session, const Event& stop, Notify notify)
      : client_(client), session_(session), stop_(stop), notify_(std::move(notify)) {}

  // These wait out an outage, with back-off and jitter, and give kCancelled if the worker stops
  // first. `on_outage` is called once it has begun.
  absl::StatusOr<SessionInfo> GetSession();
  absl::StatusOr<AskReply> Ask(const AskRequest& request);
  absl::StatusOr<TellReply> Tell(const TellRequest& request,
                                 const std::function<void()>& on_outage);
  absl::Status Release(const ReleaseRequest& request);

  // These try once.
  absl::StatusOr<std::vector<std::string>> Heartbeat(std::span<const std::string> lease_tokens);
  // Delivers the results, gives back the leases, and takes back the failures under `withdrawn`.
  absl::Status Settle(const Unsettled& left, const std::vector<std::string>& withdrawn);

  // Different in every worker and every call.
  std::string NewRequestId();

  // Tells the user, unless there has been a message of this kind on this subject, or on very many.
  enum class News { kFailure, kWarning, kWaiting };
  void NotifyOnce(News kind, const std::string& subject, const std::string& message);

 private:
  template <typename Call>
  std::invoke_result_t<Call> Patiently(const Call& call, const std::function<void()>& on_outage);
  absl::Status CheckSameSession();
  void ReportRefusals(const TellReply& reply);

  Client& client_;
  const SessionInfo& session_;
  const Event& stop_;
  const Notify notify_;
  const std::string request_prefix_ = UniqueWord();
  std::atomic<int64_t> requests_ = 0;
  std::atomic<bool> in_outage_ = false;
  std::mutex mutex_;
  std::map<News, std::set<std::string>> subjects_;
};

}  // namespace paretod::worker
