#include "client/credentials/credentials.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <filesystem>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include "client/cli/command.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"
#include "client/files/scalars.h"
#include "client/files/text_file.h"
#include "client/sdk/descriptor.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod::cli {
namespace {

constexpr mode_t kSecret = 0600;
constexpr mode_t kPublic = 0644;

// The file appears whole or not at all.
absl::Status WriteFile(const std::string& path, const std::string& text, mode_t mode) {
  std::string partial = path + ".XXXXXX";
  const sdk::Descriptor file(mkstemp(partial.data()));
  if (file.valid() && fchmod(file.get(), mode) == 0 &&
      write(file.get(), text.data(), text.size()) == std::ssize(text) && fsync(file.get()) == 0 &&
      rename(partial.c_str(), path.c_str()) == 0) {
    return absl::OkStatus();
  }
  const int error = errno;
  if (file.valid()) unlink(partial.c_str());
  return absl::ErrnoToStatus(error, "cannot write " + Printable(path));
}

bool Exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

std::string ThisHost() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

class Credentials : public Action {
 public:
  void Declare(Syntax& syntax) override {
    syntax.AddArgument("FOLDER", folder_, "where to write them; default credentials").Optional();
    syntax.AddList("--host", "HOST", hosts_,
                   "a name or IP address by which clients reach the server, besides localhost and "
                   "this machine's name");
    syntax.AddOption("--days", "N", days_, "how long certificates are valid; default 3650")
        .Range(1, 36'500);
    syntax.AddFlag("--mutual", mutual_, "also make a certificate for clients, for mutual TLS");
  }

  absl::Status Run() override {
    if (const auto bad = std::ranges::find_if_not(hosts_, IsCertifiable); bad != hosts_.end()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--host: ", Quoted(*bad), " is not a host name or an IP address; leave out any port"));
    }
    std::error_code error;
    if (std::filesystem::create_directories(folder_, error)) chmod(folder_.c_str(), S_IRWXU);
    if (error) return absl::ErrnoToStatus(error.value(), "cannot make " + Printable(folder_));

    PARETOD_RETURN_IF_ERROR(EnsureIdentity("server", AllHosts(), hosts_));
    if (mutual_) PARETOD_RETURN_IF_ERROR(EnsureIdentity("client", {}, {}));
    PARETOD_RETURN_IF_ERROR(EnsureTokens());
    if (made_.empty()) {
      Say("Kept the credentials in " + folder_ + ".");
    } else {
      Say(absl::StrCat("Made in ", folder_, ": ", absl::StrJoin(made_, ", "), ".\n\n", Usage()));
    }
    return absl::OkStatus();
  }

 private:
  std::string Path(const std::string& name) const { return std::filesystem::path(folder_) / name; }

  absl::Status Store(const std::string& name, const std::string& text, mode_t mode) {
    made_.push_back(name);
    return WriteFile(Path(name), text, mode);
  }

  std::vector<std::string> AllHosts() const {
    std::vector<std::string> hosts = hosts_;
    for (const std::string& own : {ThisHost(), {"localhost"}, {"127.0.0.1"}, {"::1"}}) {
      if (IsCertifiable(own) && std::ranges::count(hosts, own) == 0) hosts.push_back(own);
    }
    return hosts;
  }

  // A pattern such as "*.example" is no address, but localhost is always among the hosts.
  std::string Address() const {
    const std::vector<std::string> hosts = AllHosts();
    const std::string& host =
        *std::ranges::find_if(hosts, [](const std::string& one) { return !one.starts_with('*'); });
    return (host.find(':') == std::string::npos ? host : "[" + host + "]") + ":7464";
  }

  // One that is there stays, since clients trust it, but must serve for the `required` hosts.
  absl::Status EnsureIdentity(const std::string& holder, const std::vector<std::string>& hosts,
                              const std::vector<std::string>& required) {
    const std::string certificate = Path(holder + ".crt");
    if (Exists(certificate)) {
      PARETOD_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(certificate));
      absl::Status fit = Exists(Path(holder + ".key"))
                             ? CheckCertificate(text, required)
                             : absl::FailedPreconditionError("has no key beside it");
      if (fit.ok()) return fit;
      return absl::FailedPreconditionError(absl::StrCat(
          Printable(certificate), " ", fit.message(),
          "; remove it to get a new one, which everyone who trusts the old one will need"));
    }
    PARETOD_ASSIGN_OR_RETURN(const Identity identity, MakeIdentity(hosts, days_));
    PARETOD_RETURN_IF_ERROR(Store(holder + ".key", identity.key, kSecret));
    return Store(holder + ".crt", identity.certificate, kPublic);
  }

  // The server's file comes last and is never rewritten, since its owner may have edited it.
  absl::Status EnsureTokens() {
    if (Exists(Path("tokens"))) return absl::OkStatus();
    std::string lines;
    for (const std::string role : {"administrator", "evaluator", "reader"}) {
      const std::string name = role + ".token";
      if (!Exists(Path(name))) {
        PARETOD_ASSIGN_OR_RETURN(const std::string token, MakeToken());
        PARETOD_RETURN_IF_ERROR(Store(name, token + "\n", kSecret));
      }
      PARETOD_ASSIGN_OR_RETURN(const std::string token, ReadTextFile(Path(name)));
      absl::StrAppend(&lines, role, " ", AsAbsl(Trimmed(token)), "\n");
    }
    return Store("tokens", lines, kSecret);
  }

  std::string Usage() const {
    const auto file = [&](const char* name) {
      return ShellQuoted(std::filesystem::absolute(Path(name)).lexically_normal());
    };
    std::string usage = absl::StrCat(
        "To serve:\n  paretod --db paretod.db --listen 0.0.0.0:7464 \\\n    --token-file ",
        file("tokens"), " \\\n    --tls-cert ", file("server.crt"), " \\\n    --tls-key ",
        file("server.key"));
    if (mutual_) absl::StrAppend(&usage, " \\\n    --tls-client-ca ", file("client.crt"));
    absl::StrAppend(&usage, "\n\nTo connect (a worker needs only evaluator.token):",
                    "\n  export PARETO_SERVER=", ShellQuoted(Address()),
                    "\n  export PARETO_TLS_CA=", file("server.crt"),
                    "\n  export PARETO_TOKEN_FILE=", file("administrator.token"));
    if (mutual_) {
      absl::StrAppend(&usage, "\n  export PARETO_TLS_CERT=", file("client.crt"),
                      "\n  export PARETO_TLS_KEY=", file("client.key"));
    }
    return usage;
  }

  std::string folder_ = "credentials";
  std::vector<std::string> hosts_;
  int days_ = 3650;
  bool mutual_ = false;
  std::vector<std::string> made_;
};

}  // namespace

Command CredentialsCommand() {
  return {.name = "credentials",
          .group = Command::Group::kOperate,
          .summary = "make tokens and a self-signed certificate for a server",
          .details =
              "Writes server.crt and server.key, a token for each role (administrator.token, "
              "evaluator.token, reader.token), and the file `tokens` that lists them for "
              "paretod.\n\nWhat is there already is kept, so it is safe to run at every start. To "
              "replace a token, remove its file and `tokens`, and run it again.",
          .examples = {"pareto credentials --host login1.cluster.example"},
          .make = Make<Credentials>};
}

}  // namespace paretod::cli
