#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/status_macros.h"
#include "core/study/calls.h"
#include "server/session/context.h"

namespace paretod {

// All the sessions of one database: the whole service, without a socket. proto/paretod/v1 says what
// each call promises. Thread-safe.
//
// Calls that take a Done return at once. The others block, some until the executor has run a task.
// The executor must have run or dropped all its tasks before the host is destroyed.
class Host {
 public:
  enum class View { kBasic, kFull };

  struct Creation {
    SessionInfo session;
    bool created = false;
  };

  static absl::StatusOr<std::unique_ptr<Host>> Open(const Context& context);
  // Without Close, this is as good as a crash.
  ~Host();

  // Expires leases, ends waits and so on. Call it several times a second, from one thread.
  void Tick();
  // Refuses further calls, and saves what lets the next start be quick.
  void Close();
  bool closed() const { return closed_; }

  absl::StatusOr<Creation> Create(const std::string& name, Study study);
  absl::Status Delete(const std::string& name);

  // `gone` may be empty. It says that the caller has hung up, and so should get no lease.
  void Ask(const std::string& name, AskRequest request, std::function<bool()> gone,
           Done<WithStudy<AskReply>> done);
  void Tell(const std::string& name, TellRequest request, Done<WithStudy<TellReply>> done);
  // Answers with the tokens that are no longer wanted.
  void Heartbeat(const std::string& name, std::vector<std::string> tokens,
                 Done<std::vector<std::string>> done);
  void Release(const std::string& name, ReleaseRequest request, Done<int64_t> done);

  void Update(const std::string& name, const SessionUpdate& update, Done<SessionInfo> done);
  void Import(const std::string& name, ImportRequest request, Done<ImportReply> done);
  void Cancel(const std::string& name, CandidateId id, Done<CandidateId> done);
  void Retry(const std::string& name, std::vector<CandidateId> ids, bool all_failed,
             Done<int64_t> done);

  // In order, from the first after `after`.
  std::vector<std::string> Names(const std::string& after, size_t most) const;
  absl::StatusOr<SessionInfo> Info(const std::string& name, View view);
  // In order of id.
  absl::StatusOr<std::vector<CandidateId>> FrontIds(const std::string& name);
  absl::StatusOr<std::vector<CandidateId>> ArchiveIds(const std::string& name);

  // Anything else that is on disk: `read` takes a Reader and the session's key.
  template <typename Function, typename Value = std::invoke_result_t<Function, Reader&, SessionKey>>
  absl::StatusOr<Value> Read(const std::string& name, const Function& read) {
    PARETOD_ASSIGN_OR_RETURN(const SessionKey key, KeyOf(name));
    return context_.store.Read([&](Reader& reader) { return read(reader, key); });
  }

  absl::StatusOr<SessionKey> KeyOf(const std::string& name) const;
  const Context& context() const { return context_; }

 private:
  struct Hosted;

  explicit Host(const Context& context);
  void Admit(const Reader::Entry& entry);
  std::shared_ptr<const Hosted> Lookup(const std::string& name) const;  // or null
  absl::StatusOr<std::shared_ptr<const Hosted>> Find(const std::string& name) const;
  std::vector<std::shared_ptr<const Hosted>> All() const;
  // Has `apply` run on the session, and passes on its answer once that is on disk.
  template <typename Reply, typename Function>
  void Post(const std::string& name, Function apply, Done<Reply> done);
  // Has the engine store its archive and diagnostics, if those are behind.
  absl::Status Freshen(const Hosted& hosted, absl::Duration patience);
  void Purge(SessionKey key);

  const Context context_;
  std::atomic<bool> closed_ = false;
  std::mutex admission_mutex_;  // held to create or delete
  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Hosted>> sessions_;
};

}  // namespace paretod
