#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace paretod {

class Executor {
 public:
  virtual ~Executor() = default;

  // Runs the task, at once or later, on any thread. Callers hold no lock.
  virtual void Run(std::function<void()> task) = 0;
};

// Adds a thread whenever all are busy, so that a slow task holds up no other.
class ThreadPool final : public Executor {
 public:
  ~ThreadPool() override { Drain(); }

  void Run(std::function<void()> task) override;

  // Runs all that is left. From then on only tasks may call Run.
  void Drain();

 private:
  void Serve();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> tasks_;
  std::vector<std::thread> threads_;
  size_t idle_ = 0;
  bool draining_ = false;
};

}  // namespace paretod
