#include "core/engines/auto/auto.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/engines/auto/model_source.h"
#include "core/engines/auto/moves.h"
#include "core/engines/auto/portfolio.h"
#include "core/engines/auto/sweep.h"
#include "core/engines/parts/batched.h"

namespace paretod {
namespace portfolio {
namespace {

absl::Status AddEngine(Portfolio& portfolio, const std::string& name, EngineSetup setup,
                       Portfolio::Prior prior) {
  setup.mode = Mode::kAsync;
  setup.parameters = {};
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Engine> engine, MakeEngine(name, std::move(setup)));
  portfolio.Add(name, portfolio.Host(std::move(engine)).PlainSource(), prior);
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Engine>> Make(const EngineSetup& setup) {
  auto portfolio = std::make_unique<Portfolio>(setup);
  Commons& commons = portfolio->commons();
  if (setup.parameters.Flag("surrogate")) {
    portfolio->Add("model_far", FarModelSource(commons), {4, 0.5, true});
    portfolio->Add("model_near", NearModelSource(commons), {4, 1, true});
  }
  portfolio->Add("sweep", SweepSource(commons), {1, 2});
  portfolio->Add("mutation", MutationSource(commons), {0.5, 1});
  portfolio->Add("recombination", RecombinationSource(commons), {0.3, 1});
  PARETOD_RETURN_IF_ERROR(AddEngine(*portfolio, "borg", setup, {0.2, 1}));
  return InMode(setup, std::move(portfolio));
}

}  // namespace
}  // namespace portfolio

EngineSpec AutoSpec() {
  return {.name = "auto",
          .summary = "the default: surrogate models and a portfolio of engines, with no tuning",
          .parameters = {BatchParameter(16),
                         {"surrogate", true, "let surrogate models propose designs"}},
          .make = portfolio::Make};
}

absl::StatusOr<std::unique_ptr<Engine>> MakeScreened(const EngineSpec& engine,
                                                     const EngineSetup& setup) {
  EngineSetup inner = setup;
  inner.mode = Mode::kAsync;
  PARETOD_ASSIGN_OR_RETURN(std::unique_ptr<Engine> plain, engine.make(inner));
  auto portfolio = std::make_unique<portfolio::Portfolio>(setup);
  portfolio::Guest& guest = portfolio->Host(std::move(plain));
  portfolio->Add("screened", guest.ScreenedSource(portfolio->commons()), {8, 2, true});
  portfolio->Add("plain", guest.PlainSource(), {});
  portfolio->Represent(guest);
  return InMode(setup, std::move(portfolio));
}

}  // namespace paretod
