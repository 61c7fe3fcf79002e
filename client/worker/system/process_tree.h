#pragma once

#include <sys/types.h>

#include <set>
#include <vector>

namespace paretod::worker {

// All that the leader of a session has started. Its process group would not do, since `mpirun`,
// `timeout` and shells with job control give their children groups of their own. A daemon, which
// leaves both the session and its parent, is not part of it.
class ProcessTree {
 public:
  explicit ProcessTree(pid_t leader) : leader_(leader), sessions_{leader} {}

  void Signal(int signal);
  bool IsAlive() { return !Members().empty(); }
  // Goes on until none is left, since a member may fork while it is being killed.
  void Kill();

 private:
  std::vector<pid_t> Members();

  pid_t leader_;
  // Remembered, because the link to a child in another session is lost when its parent ends.
  std::set<pid_t> sessions_;
};

}  // namespace paretod::worker
