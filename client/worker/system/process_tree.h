#pragma once

#include <sys/types.h>

#include <set>
#include <vector>

namespace paretod::worker {

// All that the leader of a process group has started. The group alone would not do, since `mpirun`,
// `timeout` and shells with job control give their children groups of their own. A daemon, which
// leaves both the group and its parent, is not part of it.
class ProcessTree {
 public:
  explicit ProcessTree(pid_t leader) : leader_(leader), groups_{leader} {}

  void Signal(int signal);
  bool IsAlive() { return !Members().empty(); }
  // Goes on until none is left, since a member may fork while it is being killed.
  void Kill();

 private:
  std::vector<pid_t> Members();

  pid_t leader_;
  // Remembered, because the link to a child in another group is lost when its parent ends.
  std::set<pid_t> groups_;
};

}  // namespace paretod::worker
