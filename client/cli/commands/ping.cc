#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "core/base/status_macros.h"

namespace paretod::cli {
namespace {

class Ping : public Action {
 public:
  void Declare(Syntax& syntax) override { connection_.Declare(syntax); }

  absl::Status Run() override {
    PARETOD_ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, connection_.Connect());
    // The cheapest call that every role may make. Whether there is such a session is no matter.
    const absl::Status status = client->GetSession("ping", Client::View::kBasic).status();
    if (!absl::IsNotFound(status)) PARETOD_RETURN_IF_ERROR(status);
    Say("The server answers.");
    return absl::OkStatus();
  }

 private:
  Connection connection_;
};

}  // namespace

Command PingCommand() {
  return {.name = "ping",
          .group = Command::Group::kOperate,
          .summary = "check that the server answers and takes the token",
          .details = "For health checks, and to try the way from a node before submitting to it.",
          .examples = {"srun pareto ping --server login1:7464"},
          .make = Make<Ping>};
}

}  // namespace paretod::cli
