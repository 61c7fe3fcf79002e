#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/engines/engine.h"
#include "core/space/space.h"
#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

// Where a search looks up what it does not keep in memory. Neither answer ever changes.
class Records {
 public:
  virtual ~Records() = default;
  virtual absl::StatusOr<Design> DesignOf(CandidateId id) const = 0;
  // Only asked for candidates that were passed to Search::Tell.
  virtual absl::StatusOr<Outputs> OutputsOf(CandidateId id) const = 0;
};

// Stands between a study and its engine. It hands out designs that are on their grids, meet the
// expression constraints and have not been seen before, and turns users' outputs into solutions.
//
// Like an engine it is deterministic: the same non-const calls in the same order give the same
// designs. Not thread-safe.
class Search {
 public:
  struct Proposal {
    enum class Kind {
      kDesign,
      kWait,       // for the results of a generation
      kExhausted,  // no new design exists, or none can be found
    };
    Kind kind = Kind::kDesign;
    CandidateId id = 0;
    Design design;
  };

  // Outputs with the expression constraints filled in, and how far they are from feasible.
  struct Assessment {
    Outputs outputs;
    double violation = 0;
  };

  // The study must be valid and have a seed. `records` must outlive the search.
  static absl::StatusOr<std::unique_ptr<Search>> Create(const Study& study, const Records& records);

  // Goes on from what Save and fingerprints gave.
  static absl::StatusOr<std::unique_ptr<Search>> Load(const Study& study, const Records& records,
                                                      std::string_view snapshot,
                                                      std::span<const uint64_t> fingerprints);

  virtual ~Search() = default;

  // A design gets the next id and is open until Tell, Fail or Lose. Records must know it from then
  // on. Fails only if Records does, and the search is then unusable.
  virtual absl::StatusOr<Proposal> Propose() = 0;

  // Whether Propose gave no design and nothing has been learnt since. It then answers the same
  // again, and changes nothing.
  virtual bool blocked() const = 0;

  // Gives the next id to a design from outside, which Space::Accept has passed. It is then open.
  virtual CandidateId Adopt(const Design& design) = 0;

  // Opens a candidate again after Fail or Lose. The engine will get its result as an injection.
  virtual void Reopen(CandidateId id, const Design& design) = 0;

  // Each closes an open candidate. Tell takes finite values, as an evaluator reports them or with
  // every constraint.
  virtual Assessment Tell(CandidateId id, Outputs outputs) = 0;
  virtual void Fail(CandidateId id) = 0;
  virtual void Lose(CandidateId id) = 0;

  // The candidates that have exactly this design, oldest first: several only in a noisy study.
  virtual absl::StatusOr<std::vector<CandidateId>> Find(const Design& design) const = 0;

  // An error that names the first expression constraint that the design breaks.
  virtual absl::Status CheckExpressions(const Design& design) const = 0;

  virtual const Space& space() const = 0;
  virtual std::vector<CandidateId> Archive() const = 0;
  virtual std::vector<Diagnostic> Diagnose() const = 0;
  // Calls of Tell and Fail since the front last made epsilon-progress. While nothing is feasible, a
  // smaller violation is progress.
  virtual int64_t since_progress() const = 0;

  // Everything but the fingerprints, which grow with the history and can be stored piecemeal.
  virtual std::string Save() = 0;
  // Digest(design) of each candidate, by id - 1.
  virtual std::span<const uint64_t> fingerprints() const = 0;
};

}  // namespace paretod
