#pragma once

// The ways in which a program gets a design and gives its outputs.

#include <memory>

#include <absl/status/statusor.h>

#include "client/worker/simulator/simulator.h"

namespace paretod::worker {

std::unique_ptr<Simulator> MakeJsonSimulator(const Simulators::Bench& bench);
std::unique_ptr<Simulator> MakeDakotaSimulator(const Simulators::Bench& bench);
absl::StatusOr<std::unique_ptr<Simulator>> MakeLinesSimulator(const Simulators::Bench& bench);

}  // namespace paretod::worker
