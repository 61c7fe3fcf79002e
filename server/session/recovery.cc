#include "server/session/recovery.h"

#include <stdexcept>
#include <utility>
#include <vector>

#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/search/validation.h"

namespace paretod {
namespace {

constexpr int64_t kPage = 2'000;

int64_t CountCandidates(const Ledger& ledger) {
  const Progress& progress = ledger.standing().progress;
  return progress.evaluations + progress.imported + progress.pending + progress.queued;
}

absl::Status CheckComplete(const Search& search, const Ledger& ledger) {
  if (std::ssize(search.fingerprints()) == CountCandidates(ledger)) return absl::OkStatus();
  return absl::DataLossError("its candidates do not add up; restore a backup");
}

absl::StatusOr<Design> ValidDesign(const Search& search, const Ledger& ledger, CandidateId id) {
  PARETOD_ASSIGN_OR_RETURN(Design design, ledger.DesignOf(id));
  if (search.space().Accept(design).ok()) return design;
  return absl::DataLossError(absl::StrCat("design ", id, " is damaged; restore a backup"));
}

absl::Status Replay(const Event& event, const Ledger& ledger, Search& search) {
  using Kind = Event::Kind;
  const CandidateId id = event.candidate;
  const auto require = [&](bool as_before) {
    if (as_before) return absl::OkStatus();
    return absl::DataLossError(absl::StrCat("event ", event.number, " did not repeat"));
  };
  if (event.kind == Kind::kPropose || event.kind == Kind::kWait) {
    PARETOD_ASSIGN_OR_RETURN(const Search::Proposal proposal, search.Propose());
    if (proposal.kind != Search::Proposal::Kind::kDesign) return require(event.kind == Kind::kWait);
    if (proposal.id != id) return require(false);
    PARETOD_ASSIGN_OR_RETURN(const Design design, ledger.DesignOf(id));
    return require(proposal.design == design);
  }
  if (event.kind == Kind::kAdopt) {
    PARETOD_ASSIGN_OR_RETURN(const Design design, ValidDesign(search, ledger, id));
    return require(search.Adopt(design) == id);
  }
  PARETOD_RETURN_IF_ERROR(require(id >= 0 && id <= std::ssize(search.fingerprints())));
  if (event.kind == Kind::kReopen) {
    PARETOD_ASSIGN_OR_RETURN(const Design design, ValidDesign(search, ledger, id));
    search.Reopen(id, design);
  } else if (event.kind == Kind::kTell) {
    PARETOD_ASSIGN_OR_RETURN(Outputs outputs, ledger.OutputsOf(id));
    search.Tell(id, std::move(outputs));
  } else if (event.kind == Kind::kFail) {
    search.Fail(id);
  } else if (event.kind == Kind::kLose) {
    search.Lose(id);
  }
  return absl::OkStatus();
}

absl::StatusOr<Recovery> Resume(Store& store, const Ledger& ledger) {
  const SessionKey key = ledger.key();
  PARETOD_ASSIGN_OR_RETURN(const std::optional<Snapshot> snapshot,
                           store.Read([&](Reader& reader) { return reader.LastSnapshot(key); }));
  Recovery recovery;
  if (snapshot) {
    recovery.snapshot_event = snapshot->event;
    recovery.snapshot_fingerprints = std::ssize(snapshot->fingerprints);
  }
  PARETOD_ASSIGN_OR_RETURN(
      recovery.search,
      snapshot ? Search::Load(*ledger.study(), ledger, snapshot->state, snapshot->fingerprints)
               : Search::Create(*ledger.study(), ledger));
  for (int64_t after = recovery.snapshot_event; after != ledger.standing().last_event;) {
    PARETOD_ASSIGN_OR_RETURN(const std::vector<Event> events, store.Read([&](Reader& reader) {
      return reader.Events(key, after, kPage);
    }));
    if (events.empty()) return absl::DataLossError("events are missing");
    for (const Event& event : events) {
      PARETOD_RETURN_IF_ERROR(Replay(event, ledger, *recovery.search));
    }
    after = events.back().number;
  }
  PARETOD_RETURN_IF_ERROR(CheckComplete(*recovery.search, ledger));
  return recovery;
}

absl::StatusOr<std::unique_ptr<Search>> Rebuild(Store& store, const Ledger& ledger) {
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Search> search, Search::Create(*ledger.study(), ledger));
  // No earlier than needed, so that few are open at a time.
  const auto adopt_up_to = [&](CandidateId last) {
    for (CandidateId id = std::ssize(search->fingerprints()) + 1; id <= last; ++id) {
      PARETOD_ASSIGN_OR_RETURN(const Design design, ValidDesign(*search, ledger, id));
      search->Adopt(design);
    }
    return absl::OkStatus();
  };
  for (int64_t after = 0;;) {
    PARETOD_ASSIGN_OR_RETURN(const std::vector<Evaluation> page, store.Read([&](Reader& reader) {
      return reader.History(ledger.key(), after, kPage);
    }));
    if (page.empty()) break;
    for (const Evaluation& evaluation : page) {
      PARETOD_RETURN_IF_ERROR(adopt_up_to(evaluation.id));
      const Event::Kind kind = EventOf(evaluation.failure);
      PARETOD_RETURN_IF_ERROR(Replay({.kind = kind, .candidate = evaluation.id}, ledger, *search));
    }
    after = page.back().position;
  }
  PARETOD_RETURN_IF_ERROR(adopt_up_to(CountCandidates(ledger)));
  PARETOD_RETURN_IF_ERROR(CheckComplete(*search, ledger));
  return search;
}

}  // namespace

absl::StatusOr<Recovery> Recover(Store& store, const Ledger& ledger) {
  if (const std::optional<StudyFault> fault = FindFault(*ledger.study())) {
    return absl::DataLossError(
        absl::StrCat("its study cannot run: ", fault->field, ": ", fault->message));
  }
  absl::StatusOr<Recovery> resumed;
  try {
    resumed = Resume(store, ledger);
  } catch (const std::logic_error& error) {
    resumed = absl::DataLossError(error.what());
  }
  // A read that may work next time is no reason to give up the exact state.
  if (resumed.ok() || absl::IsUnavailable(resumed.status())) return resumed;
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Search> search, Rebuild(store, ledger));
  return Recovery{.search = std::move(search),
                  .rebuilt_because = std::string(resumed.status().message())};
}

}  // namespace paretod
