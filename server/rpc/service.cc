#include "server/rpc/service.h"

#include <exception>

#include <absl/strings/str_cat.h>

#include "core/study/limits.h"
#include "proto/wire/status.h"
#include "server/log/log.h"

namespace paretod {

Service::Reactor* Service::Defer(CallbackContext* context, const char* method, Right right,
                                 const std::function<absl::Status(const Finish&)>& start) {
  Reactor* const reactor = context->DefaultReactor();
  const Finish finish = [=, this,
                         begin = std::chrono::steady_clock::now()](const absl::Status& status) {
    reactor->Finish(Conclude(method, begin, status));
  };
  const absl::Status refusal = Guard(*context, right, [&] { return start(finish); });
  if (!refusal.ok()) finish(refusal);
  return reactor;
}

grpc::Status Service::Answer(ThreadContext* context, const char* method, Right right,
                             const std::function<absl::Status()>& body) {
  const auto begin = std::chrono::steady_clock::now();
  return Conclude(method, begin, Guard(*context, right, body));
}

grpc::Status Service::AnswerStream(ThreadContext* context, const char* method, Right right,
                                   const std::function<absl::Status()>& body) {
  const bool has_room = ++streams_ <= limits::kWatchers;
  grpc::Status status = Answer(context, method, right, [&] {
    if (has_room) return body();
    return absl::ResourceExhaustedError(absl::StrCat("a server keeps at most ", limits::kWatchers,
                                                     " streams open; close some watchers"));
  });
  --streams_;
  return status;
}

absl::Status Service::Guard(const grpc::ServerContextBase& context, Right right,
                            const std::function<absl::Status()>& body) const try {
  if (!tokens_.empty()) {
    const auto& headers = context.client_metadata();
    const auto header = headers.find("authorization");
    const grpc::string_ref value = header == headers.end() ? grpc::string_ref() : header->second;
    absl::Status admitted = tokens_.Check({value.data(), value.size()}, right);
    if (!admitted.ok() && !context.peer().starts_with("unix:")) return admitted;
  }
  return body();
} catch (const std::bad_alloc&) {
  return absl::UnavailableError("the server is out of memory");
} catch (const std::exception& error) {
  log::Write(log::Level::kError, error.what());
  return absl::InternalError(error.what());
}

grpc::Status Service::Conclude(const char* method, std::chrono::steady_clock::time_point start,
                               const absl::Status& status) {
  metrics_.CountCall(method, status.code(),
                     absl::FromChrono(std::chrono::steady_clock::now() - start));
  if (!status.ok()) {
    log::Write(log::Level::kDebug, std::string(status.message()), {{"method", method}});
  }
  return wire::ToWire(status);
}

}  // namespace paretod
