#include "proto/wire/local_socket.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include <absl/strings/str_cat.h>

#include "core/base/digest.h"

namespace paretod {

absl::StatusOr<LocalSocket> LocalSocketFor(const std::string& database_path) {
  // Not beside the database, whose path may be too long for a socket, and not under TMPDIR, which
  // differs between one user's jobs.
  const std::string folder = absl::StrCat("/tmp/paretod-", geteuid());
  struct stat status{};
  if ((mkdir(folder.c_str(), S_IRWXU) != 0 && errno != EEXIST) ||
      lstat(folder.c_str(), &status) != 0) {
    return absl::ErrnoToStatus(errno, "cannot make " + folder);
  }
  if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
      (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    return absl::PermissionDeniedError(
        absl::StrCat(folder, " must be a folder of yours that nobody else can enter; remove it"));
  }
  std::error_code error;
  std::filesystem::path database = std::filesystem::absolute(database_path, error);
  if (!error) database = std::filesystem::weakly_canonical(database, error);
  if (error) return absl::InvalidArgumentError(absl::StrCat(database_path, ": ", error.message()));
  const std::string stem =
      absl::StrCat(folder, "/", absl::Hex(Digest(database.native()), absl::kZeroPad16));
  return LocalSocket{stem + ".sock", stem + ".clients", stem + ".start"};
}

}  // namespace paretod
