#pragma once

#include <memory>
#include <string>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

namespace paretod {

class Store;

// What a server tells Prometheus. Thread-safe.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // `method` must be a constant.
  void CountCall(const char* method, absl::StatusCode code, absl::Duration time);
  void CountCommit(absl::Duration time, bool ok);

  // In the text format, with the figures of each session as they stand in the store.
  absl::StatusOr<std::string> Render(Store& store) const;

 private:
  struct State;

  const std::unique_ptr<State> state_;
};

}  // namespace paretod
