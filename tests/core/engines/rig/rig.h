#pragma once

// Drives an engine directly, with no search layer between it and a small problem.

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/base/random.h"
#include "core/engines/engine.h"

namespace paretod::test {

struct Toy {
  std::vector<Axis> axes;
  size_t objective_count = 2;
  size_t constraint_count = 0;
  // The objectives, then the constraints. Nothing for a failure.
  std::function<std::vector<double>(const Point&)> outputs;
};

// The first axis trades two objectives off, and each other axis has a best value, away from the
// centre and the bounds. The front is the line from (0, 1) to (1, 0).
Toy Valley(std::vector<Axis> axes);

// Valley on an axis of every kind, with a constraint and a corner that fails.
Toy Mixed();

Solution Evaluate(const Toy& toy, const Point& point, int64_t id);

// Of the feasible solutions, up to `reference` in both objectives.
double HypervolumeOf(const std::vector<Solution>& solutions, double reference);

class Rig {
 public:
  // Takes the sizes in `setup` from the toy. For an engine that takes no continuous axis, those
  // are cut into levels.
  Rig(std::string engine, Toy toy, EngineSetup setup = {});

  // Asks until `count` are pending or the engine waits.
  void Fill(size_t count);
  void Tell(Ticket ticket);
  void Lose(Ticket ticket);
  Ticket AnyPending();

  // Tells `count` more results in a random order, with up to `outstanding` pending.
  void Run(size_t count, size_t outstanding = 1);

  // Replaces the engine by a new one, loaded from its snapshot.
  void Reload();

  Engine& engine() { return *engine_; }
  const Toy& toy() const { return toy_; }
  double Figure(const std::string& name) const;
  const std::vector<Point>& asked() const { return asked_; }
  const std::vector<Solution>& told() const { return told_; }
  std::map<Ticket, Point>& pending() { return pending_; }
  Random& order() { return order_; }

 private:
  std::string name_;
  Toy toy_;
  EngineSetup setup_;
  std::unique_ptr<Engine> engine_;
  Random order_;
  Ticket next_ticket_ = 1;
  std::map<Ticket, Point> pending_;
  std::vector<Point> asked_;
  std::vector<Solution> told_;
};

}  // namespace paretod::test
