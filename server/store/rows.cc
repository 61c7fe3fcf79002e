#include "server/store/rows.h"

#include <array>

namespace paretod {

Event::Kind EventOf(const std::optional<Failure>& failure) {
  if (!failure) return Event::Kind::kTell;
  return failure->blames_design() ? Event::Kind::kFail : Event::Kind::kLose;
}

const char* NameOf(Pending::Stage stage) {
  static constexpr std::array kNames = {"queued", "waiting", "leased"};
  return kNames.at(static_cast<size_t>(stage));
}

const char* NameOf(Event::Kind kind) {
  static constexpr std::array kNames = {"propose", "wait", "adopt",  "reopen",  "tell",
                                        "fail",    "lose", "expire", "release", "update"};
  return kNames.at(static_cast<size_t>(kind));
}

}  // namespace paretod
