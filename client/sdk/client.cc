#include "client/sdk/client.h"

#include <algorithm>
#include <optional>
#include <random>
#include <utility>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <grpcpp/channel.h>

#include "client/sdk/transport.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/study/limits.h"
#include "paretod/v1/service.grpc.pb.h"
#include "proto/wire/calls.h"
#include "proto/wire/session.h"
#include "proto/wire/status.h"
#include "proto/wire/study.h"
#include "proto/wire/times.h"

namespace paretod {
namespace {

using Stub = v1::ParetoService::Stub;
using wire::FromWire;
using wire::ToWire;

// Keep-alives notice a dead server within seconds, so the deadline need only end a call that a
// live one never answers. It is long enough for the first reading of a large front.
constexpr absl::Duration kCallTimeout = absl::Minutes(10);
constexpr size_t kBatchBytes = limits::kRequestBytes / 2;
constexpr size_t kMostProblems = 100;

std::string NewRequestId() {
  thread_local std::random_device device;
  return absl::StrFormat("%08x%08x%08x%08x", device(), device(), device(), device());
}

template <typename Request>
Request ForSession(const std::string& session, Request request = {}) {
  request.set_session(ValidUtf8(session));
  return request;
}

v1::SessionView ViewToWire(Client::View view) {
  return view == Client::View::kFull ? v1::SESSION_VIEW_FULL : v1::SESSION_VIEW_BASIC;
}

template <typename Item, typename Messages>
absl::Status AppendAll(const Messages& messages, std::vector<Item>& items) {
  for (const auto& message : messages) {
    PARETOD_ASSIGN_OR_RETURN(items.emplace_back(), absl::StatusOr<Item>(FromWire(message)));
  }
  return absl::OkStatus();
}

// Copies of `empty` that hold all the items between them, each within the limits of one call.
template <typename Request, typename Items, typename Field>
std::vector<Request> InBatches(const Request& empty, const Items& items,
                               Field* (Request::*field)()) {
  std::vector<Request> batches = {empty};
  size_t count = 0;
  size_t bytes = 0;
  for (const auto& item : items) {
    typename Field::value_type element;
    size_t size = 0;
    if constexpr (requires { element.ByteSizeLong(); }) {
      element = ToWire(item);
      size = element.ByteSizeLong();
    } else {
      element = item;
    }
    if (count == limits::kBatch || (count > 0 && bytes + size > kBatchBytes)) {
      batches.push_back(empty);
      count = bytes = 0;
    }
    (batches.back().*field)()->Add(std::move(element));
    ++count;
    bytes += size;
  }
  return batches;
}

class GrpcClient final : public Client {
 public:
  explicit GrpcClient(std::unique_ptr<sdk::Transport> transport)
      : transport_(std::move(transport)), stub_(transport_->channel()) {}

  std::string DashboardUrl() const override { return transport_->dashboard_url(); }

  absl::StatusOr<Created> CreateSession(const std::string& name, const Study& study) override {
    v1::CreateSessionRequest request;
    request.mutable_session()->set_name(ValidUtf8(name));
    *request.mutable_session()->mutable_study() = ToWire(study);
    PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::CreateSession, request));
    PARETOD_ASSIGN_OR_RETURN(SessionInfo session, FromWire(response.session()));
    return Created{std::move(session), response.created()};
  }

  absl::StatusOr<SessionInfo> GetSession(const std::string& name, View view) override {
    v1::GetSessionRequest request;
    request.set_name(ValidUtf8(name));
    request.set_view(ViewToWire(view));
    PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::GetSession, request));
    return FromWire(response.session());
  }

  absl::StatusOr<std::vector<SessionInfo>> ListSessions(View view) override {
    v1::ListSessionsRequest request;
    request.set_view(ViewToWire(view));
    std::vector<SessionInfo> sessions;
    PARETOD_RETURN_IF_ERROR(EachPage(&Stub::ListSessions, request, [&](const auto& page) {
      return AppendAll(page.sessions(), sessions);
    }));
    return sessions;
  }

  absl::StatusOr<SessionInfo> UpdateSession(const std::string& name,
                                            const SessionUpdate& update) override {
    v1::UpdateSessionRequest request = ToWire(update);
    if (request.update_mask().paths().empty()) return GetSession(name, View::kBasic);
    request.mutable_session()->set_name(ValidUtf8(name));
    PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::UpdateSession, request));
    return FromWire(response.session());
  }

  absl::Status DeleteSession(const std::string& name) override {
    v1::DeleteSessionRequest request;
    request.set_name(ValidUtf8(name));
    return Call(&Stub::DeleteSession, request).status();
  }

  absl::Status WatchSession(const std::string& name, absl::Duration interval,
                            const Consumer<const SessionInfo&>& consume) override {
    v1::WatchSessionRequest request;
    request.set_name(ValidUtf8(name));
    *request.mutable_interval() = ToWire(interval);
    return EachPiece(&Stub::WatchSession, request, [&](const auto& piece, bool /*again*/) {
      const absl::StatusOr<SessionInfo> session = FromWire(piece.session());
      return session.ok() ? consume(*session) : session.status();
    });
  }

  absl::StatusOr<AskReply> Ask(const std::string& session, AskRequest request) override {
    if (request.request_id.empty()) request.request_id = NewRequestId();
    PARETOD_ASSIGN_OR_RETURN(const auto response,
                             Call(&Stub::Ask, ForSession(session, ToWire(request))));
    return FromWire(response);
  }

  absl::StatusOr<TellReply> Tell(const std::string& session, TellRequest request) override {
    std::vector<v1::TellRequest> batches = InBatches(
        ForSession<v1::TellRequest>(session), request.results, &v1::TellRequest::mutable_results);
    if (request.ask) {
      if (request.ask->request_id.empty()) request.ask->request_id = NewRequestId();
      *batches.back().mutable_ask() = ToWire(*request.ask);
    }
    v1::TellResponse all;
    for (const v1::TellRequest& batch : batches) {
      PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::Tell, batch));
      all.MergeFrom(response);
    }
    return FromWire(all);
  }

  absl::StatusOr<std::vector<std::string>> Heartbeat(
      const std::string& session, std::span<const std::string> lease_tokens) override {
    std::vector<std::string> unwanted;
    for (const auto& batch : InBatches(ForSession<v1::HeartbeatRequest>(session), lease_tokens,
                                       &v1::HeartbeatRequest::mutable_lease_tokens)) {
      PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::Heartbeat, batch));
      std::ranges::copy(response.unwanted_lease_tokens(), std::back_inserter(unwanted));
    }
    return unwanted;
  }

  absl::StatusOr<int64_t> Release(const std::string& session,
                                  const ReleaseRequest& request) override {
    const auto empty =
        ForSession(session, ToWire(ReleaseRequest{.withdraw_failures = request.withdraw_failures}));
    int64_t released = 0;
    for (const auto& batch :
         InBatches(empty, request.lease_tokens, &v1::ReleaseRequest::mutable_lease_tokens)) {
      PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::Release, batch));
      released += response.released();
    }
    return released;
  }

  absl::StatusOr<ImportReply> Import(const std::string& session,
                                     const ImportRequest& request) override {
    const auto empty =
        ForSession(session, ToWire(ImportRequest{.skip_invalid = request.skip_invalid}));
    std::vector<v1::ImportRequest> batches =
        InBatches(empty, request.rows, &v1::ImportRequest::mutable_rows);
    if (batches.size() > 1 && !request.skip_invalid && !request.validate_only) {
      PARETOD_ASSIGN_OR_RETURN(ImportReply checked, ImportBatches(batches, /*validate_only=*/true));
      if (checked.invalid > 0) {
        return ImportReply{.invalid = checked.invalid, .problems = std::move(checked.problems)};
      }
    }
    return ImportBatches(batches, request.validate_only);
  }

  absl::Status CancelCandidate(const std::string& session, CandidateId id) override {
    auto request = ForSession<v1::CancelCandidateRequest>(session);
    request.set_id(id);
    return Call(&Stub::CancelCandidate, request).status();
  }

  absl::StatusOr<int64_t> RetryCandidates(const std::string& session,
                                          std::span<const CandidateId> ids) override {
    int64_t retried = 0;
    for (const auto& batch : InBatches(ForSession<v1::RetryCandidatesRequest>(session), ids,
                                       &v1::RetryCandidatesRequest::mutable_ids)) {
      PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::RetryCandidates, batch));
      retried += response.retried();
    }
    return retried;
  }

  absl::StatusOr<int64_t> RetryAllFailed(const std::string& session) override {
    auto request = ForSession<v1::RetryCandidatesRequest>(session);
    request.set_all_failed(true);
    PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::RetryCandidates, request));
    return response.retried();
  }

  absl::StatusOr<std::vector<Candidate>> ListCandidates(const std::string& session) override {
    std::vector<Candidate> candidates;
    PARETOD_RETURN_IF_ERROR(
        EachPage(&Stub::ListCandidates, ForSession<v1::ListCandidatesRequest>(session),
                 [&](const auto& page) { return AppendAll(page.candidates(), candidates); }));
    return candidates;
  }

  absl::StatusOr<Evaluation> GetEvaluation(const std::string& session, CandidateId id) override {
    auto request = ForSession<v1::GetEvaluationRequest>(session);
    request.set_id(id);
    PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::GetEvaluation, request));
    return FromWire(response.evaluation());
  }

  absl::Status ListEvaluations(const std::string& session,
                               const Consumer<std::vector<Evaluation>>& consume) override {
    return EachPage(&Stub::ListEvaluations, ForSession<v1::ListEvaluationsRequest>(session),
                    [&](const auto& page) {
                      std::vector<Evaluation> evaluations;
                      PARETOD_RETURN_IF_ERROR(AppendAll(page.evaluations(), evaluations));
                      return consume(std::move(evaluations));
                    });
  }

  absl::StatusOr<std::vector<Evaluation>> GetFront(const std::string& session) override {
    return GetEvaluations(&Stub::GetFront, session);
  }

  absl::StatusOr<std::vector<Evaluation>> GetArchive(const std::string& session) override {
    return GetEvaluations(&Stub::GetArchive, session);
  }

  absl::StatusOr<std::vector<DiagnosticSample>> ListDiagnostics(
      const std::string& session) override {
    std::vector<DiagnosticSample> samples;
    PARETOD_RETURN_IF_ERROR(
        EachPage(&Stub::ListDiagnostics, ForSession<v1::ListDiagnosticsRequest>(session),
                 [&](const auto& page) { return AppendAll(page.samples(), samples); }));
    return samples;
  }

  absl::Status Backup(const Consumer<std::string_view>& consume) override {
    return EachPiece(&Stub::Backup, v1::BackupRequest(), [&](const auto& piece, bool again) {
      return again ? absl::UnavailableError("the server went away during the backup; make another")
                   : consume(piece.data());
    });
  }

  void Interrupt() override { transport_->Interrupt(); }

 private:
  template <typename Request, typename Response>
  using Unary = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);
  template <typename Request, typename Response>
  using Streaming = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                            const Request&);

  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(Unary<Request, Response> method, const Request& request) {
    Response response;
    PARETOD_RETURN_IF_ERROR(transport_->Call(kCallTimeout, [&](grpc::ClientContext& context) {
      return FromWire((stub_.*method)(&context, request, &response));
    }));
    return response;
  }

  template <typename Request, typename Response, typename Consume>
  absl::Status EachPage(Unary<Request, Response> method, Request request, const Consume& consume) {
    do {
      PARETOD_ASSIGN_OR_RETURN(const Response page, Call(method, request));
      PARETOD_RETURN_IF_ERROR(consume(page));
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return absl::OkStatus();
  }

  // A stream that breaks is started anew, and `consume(piece, again)` is told when a piece is the
  // first of such a repeat.
  template <typename Request, typename Response, typename Consume>
  absl::Status EachPiece(Streaming<Request, Response> method, const Request& request,
                         const Consume& consume) {
    absl::Status consumed;
    bool progressed = false;
    bool began = false;
    const auto attempt = [&](grpc::ClientContext& context) {
      const auto reader = (stub_.*method)(&context, request);
      bool again = began;
      for (Response piece; consumed.ok() && reader->Read(&piece);) {
        began = progressed = true;
        consumed = consume(piece, std::exchange(again, false));
      }
      if (!consumed.ok()) context.TryCancel();
      const grpc::Status ended = reader->Finish();
      return consumed.ok() ? FromWire(ended) : absl::OkStatus();
    };
    PARETOD_RETURN_IF_ERROR(transport_->Call(absl::InfiniteDuration(), attempt, &progressed));
    return consumed;
  }

  template <typename Request, typename Response>
  absl::StatusOr<std::vector<Evaluation>> GetEvaluations(Streaming<Request, Response> method,
                                                         const std::string& session) {
    std::vector<Evaluation> evaluations;
    PARETOD_RETURN_IF_ERROR(
        EachPiece(method, ForSession<Request>(session), [&](const auto& piece, bool again) {
          if (again) evaluations.clear();
          return AppendAll(piece.evaluations(), evaluations);
        }));
    return evaluations;
  }

  absl::StatusOr<ImportReply> ImportBatches(std::vector<v1::ImportRequest>& batches,
                                            bool validate_only) {
    ImportReply all;
    int64_t rows_before = 0;
    for (v1::ImportRequest& batch : batches) {
      batch.set_validate_only(validate_only);
      PARETOD_ASSIGN_OR_RETURN(const auto response, Call(&Stub::Import, batch));
      all.evaluated += response.evaluated();
      all.queued += response.queued();
      all.known += response.known();
      all.invalid += response.invalid();
      for (const v1::ImportProblem& problem : response.problems()) {
        if (all.problems.size() == kMostProblems) break;
        all.problems.push_back({rows_before + problem.row(), problem.message()});
      }
      rows_before += batch.rows_size();
    }
    return all;
  }

  std::unique_ptr<sdk::Transport> transport_;
  Stub stub_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Client>> Client::Connect(const ClientOptions& options) {
  PARETOD_ASSIGN_OR_RETURN(auto transport, sdk::Transport::Open(options));
  return std::make_unique<GrpcClient>(std::move(transport));
}

}  // namespace paretod
