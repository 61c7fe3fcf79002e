#include <iostream>

#include "server/main/flags.h"
#include "server/main/serve.h"

int main(int count, char** arguments) {
  const auto parsed = paretod::ParseFlags(count, arguments);
  if (const int* exit_code = std::get_if<int>(&parsed)) return *exit_code;
  const auto& flags = std::get<paretod::Flags>(parsed);
  paretod::log::Start(flags.log_format, flags.log_level);

  const absl::Status status = paretod::Serve(flags);
  if (status.ok()) return 0;
  std::cerr << "paretod: " << status.message() << '\n';
  const bool bad_input = absl::IsInvalidArgument(status) || absl::IsNotFound(status);
  return bad_input ? paretod::kBadInputExit : paretod::kFailedExit;
}
