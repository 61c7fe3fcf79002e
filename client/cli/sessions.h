#pragma once

// Steps that several commands take with a session.

#include <optional>
#include <span>

#include <absl/status/statusor.h>

#include "client/cli/output.h"
#include "client/files/study_file.h"
#include "client/sdk/client.h"

namespace paretod::cli {

// Creates the session, or finds it, and imports its `start` designs, which adds nothing the second
// time. Those are checked first, so a bad one leaves no session behind. The rules of a session that
// was there stay as they are.
absl::StatusOr<Client::Created> CreateSession(Client& client, const StudyFile& file);

// The checks of CreateSession on the `start` designs, with no server.
absl::Status CheckStartDesigns(const StudyFile& file);

// Prints the id, variables, objectives and constraints of each, in the order given.
void PrintEvaluations(const Study& study, std::span<const Evaluation> evaluations, Format format);

// What `pareto front` prints: the front, or `size` well-spread designs of it. If it is empty, a
// message says why and names the least violating designs.
absl::Status PrintFront(Client& client, const SessionInfo& session, Format format,
                        std::optional<size_t> size = std::nullopt);

}  // namespace paretod::cli
