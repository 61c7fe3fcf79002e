#include "tests/core/engines/rig/rig.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "core/engines/registry.h"
#include "tests/support/status.h"

namespace paretod::test {

Toy Valley(std::vector<Axis> axes) {
  return {.axes = std::move(axes), .outputs = [](const Point& x) {
            double distance = 0;
            for (size_t i = 1; i < x.size(); ++i) {
              distance += 2 * std::pow(x[i] - (i % 2 == 0 ? 0.23 : 0.81), 2);
            }
            return std::vector{x[0] + distance, 1 - x[0] + distance};
          }};
}

Toy Mixed() {
  Toy toy = Valley({Axis::Continuous(),
                    Axis::Continuous(),
                    Axis::Ordered(7),
                    Axis::Unordered(4),
                    Axis::Unordered(2),
                    {.kind = Axis::Kind::kOrdered, .levels = 1000, .log_origin = 1}});
  toy.constraint_count = 1;
  toy.outputs = [valley = toy.outputs](const Point& x) {
    if (x[0] > 0.8 && x[1] < 0.4) return std::vector<double>();
    std::vector<double> outputs = valley(x);
    outputs.push_back(x[0] + x[2] - 1.1);
    return outputs;
  };
  return toy;
}

Solution Evaluate(const Toy& toy, const Point& point, int64_t id) {
  std::vector<double> outputs = toy.outputs(point);
  Solution solution = {.id = id, .point = point};
  if (outputs.empty()) {
    outputs.assign(toy.objective_count + toy.constraint_count, Solution::kFailed);
    solution.violation = Solution::kFailed;
  }
  solution.objectives.assign(outputs.begin(), outputs.begin() + toy.objective_count);
  solution.constraints.assign(outputs.begin() + toy.objective_count, outputs.end());
  for (const double value : solution.constraints) solution.violation += std::max(value, 0.0);
  return solution;
}

double HypervolumeOf(const std::vector<Solution>& solutions, double reference) {
  std::vector<Solution> sorted = solutions;
  std::ranges::sort(sorted, {}, &Solution::objectives);
  double area = 0;
  double ceiling = reference;
  for (const Solution& solution : sorted) {
    const std::vector<double>& f = solution.objectives;
    if (!solution.feasible() || f[0] >= reference || f[1] >= ceiling) continue;
    area += (reference - f[0]) * (ceiling - f[1]);
    ceiling = f[1];
  }
  return area;
}

Rig::Rig(std::string engine, Toy toy, EngineSetup setup)
    : name_(std::move(engine)), toy_(std::move(toy)), setup_(std::move(setup)) {
  if (!Must(FindEngine(name_))->takes_continuous) {
    for (Axis& axis : toy_.axes) {
      if (!axis.discrete()) axis = Axis::Ordered(16);
    }
  }
  setup_.axes = toy_.axes;
  setup_.objective_count = toy_.objective_count;
  setup_.constraint_count = toy_.constraint_count;
  engine_ = Must(MakeEngine(name_, setup_));
}

void Rig::Fill(size_t count) {
  while (pending_.size() < count) {
    const std::optional<Point> point = engine_->Ask(next_ticket_);
    if (!point) return;
    asked_.push_back(*point);
    pending_[next_ticket_++] = *point;
  }
}

void Rig::Tell(Ticket ticket) {
  told_.push_back(Evaluate(toy_, pending_.extract(ticket).mapped(), ticket));
  engine_->Tell(ticket, told_.back());
}

void Rig::Lose(Ticket ticket) {
  pending_.erase(ticket);
  engine_->Lose(ticket);
}

Ticket Rig::AnyPending() {
  if (pending_.empty()) throw std::runtime_error("the engine waits, with nothing outstanding");
  return std::next(pending_.begin(), order_.Below(pending_.size()))->first;
}

void Rig::Run(size_t count, size_t outstanding) {
  for (size_t i = 0; i < count; ++i) {
    Fill(outstanding);
    Tell(AnyPending());
  }
}

void Rig::Reload() {
  const std::string snapshot = SaveState(*engine_);
  engine_ = Must(MakeEngine(name_, setup_));
  Must(LoadState(*engine_, snapshot));
}

double Rig::Figure(const std::string& name) const {
  for (const Diagnostic& figure : engine_->Diagnose()) {
    if (figure.name == name) return figure.value;
  }
  throw std::runtime_error("no diagnostic is named " + name);
}

}  // namespace paretod::test
