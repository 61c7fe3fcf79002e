// Many evaluators on one thread, each with a connection of its own, that solve DTLZ2.
//
//   bench_load serve          serves calls that do nothing, as the floor for gRPC
//   bench_load KEY=VALUE...   drives a server, and prints what it measured as JSON; see Settings

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include <absl/synchronization/mutex.h>
#include <grpcpp/alarm.h>
#include <grpcpp/grpcpp.h>

#include "core/base/random.h"
#include "paretod/v1/service.grpc.pb.h"

namespace paretod::bench {
namespace {

double Now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

struct Settings {
  static Settings From(const std::vector<std::string>& words) {
    std::map<std::string, std::string> text;
    for (const std::string& word : words) {
      text[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
    }
    const auto read = [&]<typename Number>(const char* key, Number& number) {
      if (text.contains(key)) number = static_cast<Number>(std::stod(text[key]));
    };
    Settings settings{text["server"], text["session"]};
    read("sessions", settings.sessions);
    read("evaluators", settings.evaluators);
    read("batch", settings.batch);
    read("objectives", settings.objectives);
    read("seconds", settings.seconds);
    read("ramp", settings.ramp);
    read("work", settings.work);
    read("sigma", settings.sigma);
    return settings;
  }

  std::string server;
  std::string session;  // with none, the calls are empty
  int sessions = 0;     // if not 0, that many, with a number after the name
  int evaluators = 1;
  int batch = 1;
  int objectives = 3;
  double seconds = 1e9;  // to measure for, unless the session finishes first
  double ramp = 0;       // over which the evaluators join; measuring starts after twice that
  double work = 0;       // the median time of an evaluation
  double sigma = 0;      // of its logarithm
};

struct Tally {
  bool Measures(double time) const { return time >= start && time < end; }

  double start = 0;
  double end = 0;
  int64_t evaluations = 0;
  int64_t reissued = 0;
  double busy = 0;
  std::vector<double> latencies;
};

void SolveDtlz2(const v1::Design& design, int objectives, v1::Outputs& outputs) {
  const auto& x = design.values();
  double radius = 1;
  for (int i = objectives - 1; i < x.size(); ++i) radius += (x[i] - 0.5) * (x[i] - 0.5);
  for (int i = 0; i < objectives - 1; ++i) {
    outputs.add_objectives(radius * std::sin(x[i] * std::numbers::pi / 2));
    radius *= std::cos(x[i] * std::numbers::pi / 2);
  }
  outputs.add_objectives(radius);
}

class Evaluator {
 public:
  Evaluator(const Settings& settings, int number, grpc::CompletionQueue& queue, Tally& tally)
      : settings_(settings), queue_(queue), tally_(tally), random_(number) {
    grpc::ChannelArguments own_connection;
    own_connection.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    stub_ = v1::ParetoService::NewStub(grpc::CreateCustomChannel(
        settings.server, grpc::InsecureChannelCredentials(), own_connection));
    if (settings.session.empty()) return;
    v1::AskRequest& ask = *tell_.mutable_ask();
    ask.set_session(settings.session +
                    (settings.sessions > 0 ? std::to_string(number % settings.sessions) : ""));
    ask.set_count(settings.batch);
    ask.set_omit_names(true);
    ask.mutable_wait()->set_seconds(1);
    ask.mutable_evaluator()->set_name("node:4182/" + std::to_string(number));
    tell_.set_session(ask.session());
  }

  void Sleep(double seconds) {
    step_ = Step::kSleeping;
    const std::chrono::microseconds time(static_cast<int64_t>(seconds * 1e6));
    alarm_.Set(&queue_, std::chrono::system_clock::now() + time, this);
  }

  // Goes on after what it waited for. False once it is done.
  bool Resume() {
    const double now = Now();
    if (step_ == Step::kSleeping) return Tell(now);
    if (!status_.ok()) throw std::runtime_error(status_.error_message());
    if (tally_.Measures(now) && step_ == Step::kTelling) {
      tally_.latencies.push_back(now - sent_);
      tally_.evaluations += settings_.session.empty() ? 1 : tell_.results_size();
    }
    if (settings_.session.empty()) return Tell(now);

    tell_.clear_results();
    const v1::AskResponse& asked = reply_.ask();
    for (const v1::Candidate& candidate : asked.candidates()) {
      v1::Result& result = *tell_.add_results();
      result.set_candidate_id(candidate.id());
      result.set_lease_token(candidate.lease().token());
      SolveDtlz2(candidate.design(), settings_.objectives, *result.mutable_outputs());
      tally_.reissued += candidate.lease().attempt() - 1;
    }
    if (asked.candidates().empty()) {
      return now < tally_.end && asked.state() == v1::SESSION_STATE_RUNNING && Ask();
    }
    if (settings_.work == 0) return Tell(now);
    const double work = settings_.work * std::exp(settings_.sigma * random_.Normal());
    tally_.busy += std::max(0.0, std::min(now + work, tally_.end) - std::max(now, tally_.start));
    Sleep(std::clamp(tally_.end - now, 0.0, work));
    return true;
  }

 private:
  enum class Step { kSleeping, kTelling, kAsking };

  bool Tell(double now) {
    if (now >= tally_.end) return false;
    if (tell_.has_ask()) {
      tell_.mutable_ask()->set_request_id(std::to_string(random_.Bits()) + std::to_string(now));
    }
    step_ = Step::kTelling;
    sent_ = now;
    stub_->AsyncTell(&NewContext(), tell_, &queue_)->Finish(&reply_, &status_, this);
    return true;
  }

  bool Ask() {
    step_ = Step::kAsking;
    stub_->AsyncAsk(&NewContext(), tell_.ask(), &queue_)
        ->Finish(reply_.mutable_ask(), &status_, this);
    return true;
  }

  grpc::ClientContext& NewContext() {
    context_ = std::make_unique<grpc::ClientContext>();
    return *context_;
  }

  const Settings& settings_;
  grpc::CompletionQueue& queue_;
  Tally& tally_;
  Random random_;
  std::unique_ptr<v1::ParetoService::Stub> stub_;
  std::unique_ptr<grpc::ClientContext> context_;
  grpc::Alarm alarm_;
  v1::TellRequest tell_;
  v1::TellResponse reply_;
  grpc::Status status_;
  Step step_ = Step::kSleeping;
  double sent_ = 0;
};

void Drive(const Settings& settings) {
  grpc::CompletionQueue queue;
  Tally tally;
  std::vector<std::unique_ptr<Evaluator>> evaluators(settings.evaluators);
  for (int i = 0; i < settings.evaluators; ++i) {
    evaluators[i] = std::make_unique<Evaluator>(settings, i, queue, tally);
  }
  tally.start = Now() + 2 * settings.ramp;
  tally.end = tally.start + settings.seconds;
  for (int i = 0; i < settings.evaluators; ++i) {
    evaluators[i]->Sleep(settings.ramp * i / settings.evaluators);
  }
  void* tag = nullptr;
  bool ok = false;
  for (int active = settings.evaluators; active > 0 && queue.Next(&tag, &ok);) {
    if (!static_cast<Evaluator*>(tag)->Resume()) --active;
  }

  const double seconds = std::min(Now(), tally.end) - tally.start;
  std::ranges::sort(tally.latencies);
  const auto quantile = [&](double share) {
    return tally.latencies.at(static_cast<size_t>(share * tally.latencies.size()));
  };
  std::printf("{\"rate\": %g, \"median\": %g, \"p99\": %g, \"busy\": %g, \"reissued\": %ld}\n",
              tally.evaluations / seconds, quantile(0.5), quantile(0.99),
              tally.busy / seconds / settings.evaluators, tally.reissued);
}

class EmptyService final
    : public v1::ParetoService::WithCallbackMethod_Tell<v1::ParetoService::Service> {
  grpc::ServerUnaryReactor* Tell(grpc::CallbackServerContext* context,
                                 const v1::TellRequest* /*request*/,
                                 v1::TellResponse* /*response*/) override {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }
};

void ServeEmptyCalls() {
  EmptyService service;
  int port = 0;
  const std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .RegisterService(&service)
          .BuildAndStart();
  std::printf("127.0.0.1:%d\n", port);
  std::fflush(stdout);
  server->Wait();
}

}  // namespace
}  // namespace paretod::bench

int main(int count, char** arguments) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);  // as in paretod
  const std::vector<std::string> words(arguments + 1, arguments + count);
  if (words == std::vector<std::string>{"serve"}) {
    paretod::bench::ServeEmptyCalls();
  } else {
    paretod::bench::Drive(paretod::bench::Settings::From(words));
  }
}
