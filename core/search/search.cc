#include "core/search/search.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include <absl/strings/str_cat.h>

#include "core/archive/epsilon_archive.h"
#include "core/base/digest.h"
#include "core/base/random.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/search/assessor.h"
#include "core/search/design_index.h"
#include "core/search/design_rules.h"
#include "core/search/engine_setup.h"
#include "core/search/repair.h"
#include "core/search/unseen.h"

namespace paretod {
namespace {

// After this many repeats in a row, the search finds a design itself.
constexpr int kPatience = 100;
// A failed repair took far longer than a repeat, so it counts as several.
constexpr int kFailedRepair = 10;
constexpr int64_t kRepairEffort = 50'000'000;
constexpr size_t kMostAliases = 10'000;

// How a candidate or a proposal ended.
struct Outcome {
  enum class Kind { kValues, kFailed, kLost };

  void Persist(StateStream& stream) {
    stream(kind, id, point, outputs.objectives, outputs.constraints);
  }

  Kind kind = Kind::kLost;
  CandidateId id = 0;  // 0 for a proposal that could not be repaired
  Point point;
  Outputs outputs;
};

struct OpenCandidate {
  void Persist(StateStream& stream) { stream(point, rule_values, adopted, tickets); }

  Point point;
  std::vector<double> rule_values;
  bool adopted = false;
  std::vector<Ticket> tickets;  // of the proposal, if there was one, and of its repeats
};

class SearchImpl final : public Search {
 public:
  static absl::StatusOr<std::unique_ptr<SearchImpl>> Create(const Study& study,
                                                            const Records& records) {
    auto search = std::make_unique<SearchImpl>(study, records);
    PARETOD_RETURN_IF_ERROR(search->rules_.AddAll(study));
    PARETOD_ASSIGN_OR_RETURN(search->engine_, MakeEngineFor(study, search->space_,
                                                            search->for_engine_.constraint_count(),
                                                            QuickRepair(search->rules_)));
    return search;
  }

  SearchImpl(Study study, const Records& records)
      : study_(std::move(study)),
        records_(records),
        space_(study_.variables),
        design_count_(study_.noisy ? std::nullopt : space_.CountDesigns()),
        rules_(space_),
        for_history_(study_, rules_),
        for_engine_(study_, rules_),
        random_(Mix(study_.seed.value_or(0) + 1)),
        unseen_(rules_, index_, study_.noisy, random_.Bits()),
        progress_(study_.objectives.size(), {.epsilons = EpsilonsOf(study_)}) {}

  absl::Status Restore(std::string_view snapshot, std::span<const uint64_t> fingerprints) {
    index_.AddAll(fingerprints);
    return LoadState(*this, snapshot);
  }

  absl::StatusOr<Proposal> Propose() override {
    while (!blocked()) {
      exhausted_ = design_count_ && index_.distinct() >= *design_count_;
      if (exhausted_) break;
      std::optional<Point> point = engine_->Ask(next_ticket_);
      waiting_ = !point;
      if (waiting_) break;
      PARETOD_ASSIGN_OR_RETURN(std::optional<Proposal> proposal,
                               Consider(next_ticket_++, *std::move(point)));
      if (proposal) return *std::move(proposal);
    }
    return Proposal{.kind = exhausted_ ? Proposal::Kind::kExhausted : Proposal::Kind::kWait};
  }

  bool blocked() const override { return waiting_ || exhausted_; }

  CandidateId Adopt(const Design& design) override {
    const CandidateId id = index_.Add(Digest(design));
    Reopen(id, design);
    return id;
  }

  void Reopen(CandidateId id, const Design& design) override {
    failed_.Erase(id);
    lost_.Erase(id);
    Point point = space_.Encode(design);
    point.resize(point_size(), Axis::Unordered(2).Coordinate(0));
    if (const Design decoded = space_.Decode(point); decoded != design) {
      if (aliases_.size() == kMostAliases) aliases_.erase(aliases_.begin());
      aliases_[Digest(decoded)] = id;
    }
    open_.try_emplace(id, OpenCandidate{std::move(point), rules_.Evaluate(design), true});
  }

  Assessment Tell(CandidateId id, Outputs outputs) override {
    outputs = for_history_.Complete(std::move(outputs), open_.at(id).rule_values);
    Solution solution = for_history_.Assess(outputs);
    solution.constraints.clear();
    const bool progress = progress_.Offer(solution) == EpsilonArchive::Outcome::kProgress;
    since_progress_ = progress ? 0 : since_progress_ + 1;
    Close({.kind = Outcome::Kind::kValues, .id = id, .outputs = outputs});
    return {std::move(outputs), solution.violation};
  }

  void Fail(CandidateId id) override {
    ++since_progress_;
    failed_.Insert(id);
    Close({.kind = Outcome::Kind::kFailed, .id = id});
  }

  void Lose(CandidateId id) override {
    lost_.Insert(id);
    Close({.kind = Outcome::Kind::kLost, .id = id});
  }

  absl::StatusOr<std::vector<CandidateId>> Find(const Design& design) const override {
    std::vector<CandidateId> ids;
    for (const CandidateId id : index_.Find(Digest(design))) {
      PARETOD_ASSIGN_OR_RETURN(const Design stored, records_.DesignOf(id));
      if (stored == design) ids.push_back(id);
    }
    return ids;
  }

  absl::Status CheckExpressions(const Design& design) const override {
    const DesignRule* rule = rules_.FirstBroken(design);
    if (rule == nullptr) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat("it breaks the constraint ", Quoted(study_.constraints[rule->constraint].name),
                     ", whose value would be ", FormatNumber(rule->expression.Evaluate(design))));
  }

  const Space& space() const override { return space_; }

  std::vector<CandidateId> Archive() const override {
    std::vector<CandidateId> ids;
    for (const Solution& member : engine_->Archive()) ids.push_back(member.id);
    std::ranges::sort(ids);
    ids.erase(std::ranges::unique(ids).begin(), ids.end());
    return ids;
  }

  std::vector<Diagnostic> Diagnose() const override { return engine_->Diagnose(); }
  int64_t since_progress() const override { return since_progress_; }
  std::string Save() override { return SaveState(*this); }
  std::span<const uint64_t> fingerprints() const override { return index_.fingerprints(); }

  void Persist(StateStream& stream) {
    stream.Layout(absl::StrCat("search/1 ", study_.engine, " ", point_size(), " ",
                               study_.objectives.size(), " ", study_.constraints.size(), " ",
                               index_.checksum()));
    stream(for_history_, for_engine_, aliases_, random_, unseen_, open_, failed_, lost_,
           undelivered_, next_ticket_, next_delivery_, misses_, waiting_, exhausted_,
           since_progress_, progress_);
    if (stream.ok()) stream(*engine_);
  }

 private:
  size_t point_size() const { return std::max<size_t>(space_.axes().size(), 1); }

  // Makes a candidate of an engine's proposal, or else answers it at no cost.
  absl::StatusOr<std::optional<Proposal>> Consider(Ticket ticket, Point point) {
    Snap(space_.axes(), point);
    Effort effort(kRepairEffort);
    const bool allowed = Repair(rules_, point, random_, effort);
    std::vector<CandidateId> twins;
    if (allowed) {
      Design design = space_.Decode(point);
      if (!study_.noisy) {
        PARETOD_ASSIGN_OR_RETURN(twins, Find(design));
        const auto alias = aliases_.find(Digest(design));
        if (alias != aliases_.end()) twins.push_back(alias->second);
      }
      if (twins.empty()) return Issue(ticket, std::move(point), std::move(design));
    }

    misses_ += allowed ? 1 : kFailedRepair;
    if (misses_ >= kPatience) {
      if (std::optional<Point> unseen = unseen_.FindNear(point)) {
        return Issue(ticket, *unseen, space_.Decode(*unseen));
      }
      exhausted_ = true;
    }
    if (allowed) {
      PARETOD_RETURN_IF_ERROR(AnswerRepeat(ticket, twins.front(), std::move(point)));
    } else {
      Answer(ticket, {.kind = Outcome::Kind::kFailed, .point = std::move(point)});
    }
    return std::nullopt;
  }

  Proposal Issue(Ticket ticket, Point point, Design design) {
    misses_ = 0;
    const CandidateId id = index_.Add(Digest(design));
    open_.emplace_hint(open_.end(), id,
                       OpenCandidate{std::move(point), rules_.Evaluate(design), false, {ticket}});
    return {.id = id, .design = std::move(design)};
  }

  absl::Status AnswerRepeat(Ticket ticket, CandidateId twin, Point point) {
    if (const auto open = open_.find(twin); open != open_.end()) {
      open->second.tickets.push_back(ticket);
      return absl::OkStatus();
    }
    Outcome outcome{.kind = Outcome::Kind::kLost, .id = twin, .point = std::move(point)};
    if (failed_.Contains(twin)) {
      outcome.kind = Outcome::Kind::kFailed;
    } else if (!lost_.Contains(twin)) {
      outcome.kind = Outcome::Kind::kValues;
      PARETOD_ASSIGN_OR_RETURN(outcome.outputs, records_.OutputsOf(twin));
      outcome.outputs = for_engine_.Complete(std::move(outcome.outputs),
                                             rules_.Evaluate(space_.Decode(outcome.point)));
    }
    Answer(ticket, std::move(outcome));
    return absl::OkStatus();
  }

  void Close(Outcome outcome) {
    OpenCandidate candidate = std::move(open_.at(outcome.id));
    open_.erase(outcome.id);
    outcome.point = std::move(candidate.point);
    waiting_ = false;
    if (candidate.adopted && outcome.kind != Outcome::Kind::kLost) {
      engine_->Inject(SolutionOf(outcome));
    }
    for (const Ticket ticket : candidate.tickets) Answer(ticket, outcome);
  }

  // In generational mode the engine hears of its proposals in the order that it made them, so that
  // neither it nor the scales of the constraints depend on the order of the results.
  void Answer(Ticket ticket, Outcome outcome) {
    if (study_.mode == Mode::kAsync) return Deliver(ticket, std::move(outcome));
    undelivered_.emplace(ticket, std::move(outcome));
    while (auto next = undelivered_.extract(next_delivery_)) {
      Deliver(next_delivery_++, std::move(next.mapped()));
    }
  }

  void Deliver(Ticket ticket, Outcome outcome) {
    if (outcome.kind == Outcome::Kind::kLost) return engine_->Lose(ticket);
    engine_->Tell(ticket, SolutionOf(std::move(outcome)));
  }

  Solution SolutionOf(Outcome outcome) {
    Solution solution = outcome.kind == Outcome::Kind::kValues ? for_engine_.Assess(outcome.outputs)
                                                               : for_engine_.Failure();
    solution.id = outcome.id;
    solution.point = std::move(outcome.point);
    return solution;
  }

  const Study study_;
  const Records& records_;
  const Space space_;
  const std::optional<int64_t> design_count_;
  DesignRules rules_;
  std::unique_ptr<Engine> engine_;
  // They learn their scales apart: one in the order told, one in the order delivered.
  Assessor for_history_;
  Assessor for_engine_;

  DesignIndex index_;
  // An adopted design may come back from its point changed in the last digit. That is a repeat too.
  std::map<uint64_t, CandidateId> aliases_;
  Random random_;
  UnseenDesigns unseen_;
  std::map<CandidateId, OpenCandidate> open_;
  IdSet failed_;
  IdSet lost_;
  std::map<Ticket, Outcome> undelivered_;
  Ticket next_ticket_ = 1;
  Ticket next_delivery_ = 1;
  int misses_ = 0;  // proposals since the last new design
  bool waiting_ = false;
  bool exhausted_ = false;

  EpsilonArchive progress_;
  int64_t since_progress_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Search>> Search::Create(const Study& study, const Records& records) {
  return SearchImpl::Create(study, records);
}

absl::StatusOr<std::unique_ptr<Search>> Search::Load(const Study& study, const Records& records,
                                                     std::string_view snapshot,
                                                     std::span<const uint64_t> fingerprints) {
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<SearchImpl> search, SearchImpl::Create(study, records));
  PARETOD_RETURN_IF_ERROR(search->Restore(snapshot, fingerprints));
  return search;
}

}  // namespace paretod
