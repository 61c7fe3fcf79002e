// What each paper claims, measured with `paper = true` in the paper's own order of evaluation.
// Figures called "prototype" come from a separate, throwaway implementation of the same steps.

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include <absl/strings/str_cat.h>

#include "core/indicators/distances.h"
#include "core/indicators/yardstick.h"
#include "core/problems/catalogue.h"
#include "core/statistics/rank_tests.h"
#include "experiments.h"

namespace paretod::bench {
namespace {

using absl::StrCat;

constexpr char kAsPublished[] = ":paper=true:mode=generational";

Problem Named(const std::string& name) { return Checked(FindProblem(name)); }

void ShowBorgOperators(Lab& lab) {
  const std::vector<std::string> operators = {"sbx", "de", "pcx", "undx", "spx", "um"};
  PrintTable("Mean probability of each operator over 25,000 evaluations.",
             {"problem", "SBX", "DE", "PCX", "UNDX", "SPX", "UM", "paper's leader", "target"});
  for (const auto& [name, leader] : {std::pair{"dtlz2:3", 0}, {"rotated-dtlz2:3", 2}}) {
    const Problem problem = Named(name);
    const std::vector<Sample> shares = lab.Measure(StrCat("operators ", name), [&](uint64_t seed) {
      std::vector<double> means(operators.size());
      Run(problem, {"borg:paper=true", 25'000}, seed,
          [&](const Trial& trial, const Optimiser& run) {
            if (trial.evaluations % 250 != 0) return true;
            const std::vector<Diagnostic> figures = run.Diagnose();
            for (size_t i = 0; i < means.size(); ++i) {
              const std::string figure = "operator." + operators[i];
              means[i] += std::ranges::find(figures, figure, &Diagnostic::name)->value / 100;
            }
            return true;
          });
      return means;
    });
    std::vector<std::string> row = {name};
    for (const Sample& share : shares) row.push_back(Fixed(Mean(share), 2));
    const auto largest = std::ranges::max_element(shares, {}, Mean) - shares.begin();
    row.insert(row.end(), {leader == 0 ? "SBX" : "PCX", lab.Verdict(largest == leader)});
    PrintRow(row);
  }
}

void ShowBorgParts(Lab& lab) {
  PrintTable(
      "Median hypervolume ratio of the archive after 25,000 evaluations; p against whole Borg.",
      {"problem", "whole", "no restarts", "p", "no adaptation", "p"});
  for (const char* name : {"dtlz1:3", "dtlz2:3", "rotated-dtlz2:3", "zdt4", "uf1", "wfg4:3"}) {
    const Problem problem = Named(name);
    const Yardstick yardstick(problem.front());
    const auto measure = [&](const std::string& contender) {
      return lab.Measure(StrCat("parts ", name, " ", contender), [&](uint64_t seed) {
        return std::vector{yardstick.Ratio(Run(problem, {contender, 25'000}, seed).archive).value};
      })[0];
    };
    const Sample whole = measure("borg:paper=true");
    std::vector<std::string> row = {name, Fixed(Median(whole))};
    for (const char* part : {"restarts", "adaptation"}) {
      const Sample without = measure(StrCat("borg:paper=true:", part, "=false"));
      row.insert(row.end(), {Fixed(Median(without)), Fixed(MannWhitney(whole, without).p())});
    }
    PrintRow(row);
  }
}

void ShowDecmo2Prototype(Lab& lab) {
  PrintTable("Median hypervolume ratio of the result after 20,000 evaluations, up to (1, 1, …).",
             {"problem", "prototype", "ours", "least", "most", "within 0.02"});
  struct Case {
    const char* problem;
    double whole_volume;
    double prototype;
  };
  for (const Case& c : {Case{"zdt1", 2.0 / 3, 0.993}, Case{"dtlz2:3", 1 - M_PI / 6, 0.901},
                        Case{"uf1", 2.0 / 3, 0.77}}) {
    const Problem problem = Named(c.problem);
    const std::vector<double> reference(problem.study.objectives.size(), 1);
    const Sample ratios = lab.Measure(StrCat("decmo2 prototype ", c.problem), [&](uint64_t seed) {
      const Trial trial = Run(problem, {StrCat("decmo2", kAsPublished), 20'000}, seed);
      return std::vector{ExactHypervolume(trial.archive, reference) / c.whole_volume};
    })[0];
    PrintRow({c.problem, Fixed(c.prototype), Fixed(Median(ratios)), Fixed(Quantile(ratios, 0)),
              Fixed(Quantile(ratios, 1)),
              lab.Verdict(std::abs(Median(ratios) - c.prototype) <= 0.02)});
  }
}

// Both objectives are sums over neighbouring variables, so dynamic programming over a grid finds a
// close approximation: for each last value, it keeps the front of all the ways to get there.
PointSet KursaweFront(size_t variables) {
  std::vector<double> values = {-1.52};
  for (int step = 0; step <= 58; ++step) values.push_back(-0.02 * step);
  for (int step = 1; step <= 10; ++step) values.push_back(-1.52 + 0.01 * step);
  const auto second = [](double x) { return std::pow(std::abs(x), 0.8) + 5 * std::sin(x * x * x); };
  const auto thinned = [](PointSet points) {
    points = NonDominatedPoints(std::move(points));
    const auto close = [](const auto& a, const auto& b) { return a[1] - b[1] < 0.02; };
    points.erase(std::unique(points.begin(), points.end(), close), points.end());
    return points;
  };
  std::vector<PointSet> fronts;
  fronts.reserve(values.size());
  for (const double x : values) fronts.push_back({{0, second(x)}});
  for (size_t length = 1; length < variables; ++length) {
    std::vector<PointSet> longer;
    for (const double x : values) {
      PointSet ways;
      for (size_t last = 0; last < values.size(); ++last) {
        const double first = -10 * std::exp(-0.2 * std::hypot(values[last], x));
        const double own = second(x);
        for (const auto& way : fronts[last]) ways.push_back({way[0] + first, way[1] + own});
      }
      longer.push_back(thinned(std::move(ways)));
    }
    fronts = std::move(longer);
  }
  PointSet all;
  for (const PointSet& front : fronts) all.insert(all.end(), front.begin(), front.end());
  return NonDominatedPoints(std::move(all));
}

void ShowDecmo2Suite(Lab& lab) {
  PrintTable("Mean hypervolume ratio after 50,000 evaluations, up to the true front's nadir.",
             {"problem", "result of 200", "all evaluations"});
  std::vector<std::string> names = {"dtlz1:3", "dtlz2:3", "dtlz4:3",
                                    "dtlz6:3", "dtlz7:3", "kursawe"};
  for (int i = 1; i <= 9; ++i) names.push_back(StrCat("lz09_f", i));
  names.insert(names.end(), {"wfg1:2", "wfg4:2", "wfg8:2", "zdt3", "zdt6"});
  int results_above = 0;
  int fronts_above = 0;
  for (const std::string& name : names) {
    const Problem problem = Named(name);
    const Yardstick yardstick(
        name == "kursawe" ? KursaweFront(problem.study.DesignSize()) : problem.front(), 1);
    const std::vector<Sample> ratios = lab.Measure("decmo2 suite " + name, [&](uint64_t seed) {
      const Trial trial = Run(problem, {StrCat("decmo2", kAsPublished), 50'000}, seed);
      return std::vector{yardstick.Ratio(trial.archive).value,
                         yardstick.Ratio(FrontOf(trial)).value};
    });
    results_above += static_cast<int>(Mean(ratios[0]) > 0.99);
    fronts_above += static_cast<int>(Mean(ratios[1]) > 0.99);
    PrintRow({name, Fixed(Mean(ratios[0])), Fixed(Mean(ratios[1]))});
  }
  PrintRow({"above 0.99 (paper: 7)", StrCat(results_above), StrCat(fronts_above)});
}

void ShowAgePrototype(Lab& lab) {
  PrintTable("Median additive epsilon of the last population from the true front.",
             {"problem", "evaluations", "grid", "prototype", "ours", "within 20%", "defaults"});
  struct Case {
    const char* problem;
    int64_t evaluations;
    double grid;
    double prototype;
  };
  for (const Case& c :
       {Case{"dtlz2:3", 10'000, 0.01, 0.056}, Case{"dtlz2:3", 10'000, 0.1, 0.119},
        Case{"dtlz1:3", 20'000, 0.01, 0.035}, Case{"dtlz1:3", 20'000, 0.1, 0.074}}) {
    const Problem problem = Named(c.problem);
    const PointSet front = problem.front();
    const auto measure = [&](const char* options) {
      const Setting setting = {StrCat("age:grid=", c.grid, options), c.evaluations};
      return Median(lab.Measure(StrCat(c.problem, " ", setting.contender), [&](uint64_t seed) {
        return std::vector{AdditiveEpsilon(Run(problem, setting, seed).archive, front)};
      })[0]);
    };
    const double ours = measure(kAsPublished);
    PrintRow({c.problem, StrCat(c.evaluations), StrCat(c.grid), Fixed(c.prototype), Fixed(ours),
              lab.Verdict(std::abs(ours / c.prototype - 1) <= 0.2), Fixed(measure(""))});
  }
}

// Medians of the engine's microseconds for an evaluation, and of its result's additive epsilon.
std::pair<double, double> TimeAge(Lab& lab, int objectives, const std::string& options,
                                  int64_t evaluations) {
  const BareProblem problem(StrCat("dtlz2:", objectives, ":variables=30"));
  const PointSet front = problem.problem().front();
  const std::string name = StrCat("age time ", objectives, " ", evaluations, options);
  const std::vector<Sample> figures = lab.Measure(name, [&](uint64_t seed) {
    const BareRun run = RunBare(problem, "age" + options, seed, evaluations);
    return std::vector{run.microseconds, AdditiveEpsilon(run.archive, front)};
  });
  return {Median(figures[0]), Median(figures[1])};
}

void ShowAgeSpeed(Lab& lab) {
  PrintTable("The grid's speed-up on DTLZ2 with 3 objectives, 30 variables, 100,000 evaluations.",
             {"grid", "microseconds an evaluation", "speed-up", "additive epsilon"});
  const double gridless = TimeAge(lab, 3, StrCat(":grid=0", kAsPublished), 100'000).first;
  for (const char* grid : {"0", "0.01", "0.1"}) {
    const auto [time, epsilon] = TimeAge(lab, 3, StrCat(":grid=", grid, kAsPublished), 100'000);
    PrintRow({grid, Fixed(time, 1), Fixed(gridless / time, 1), Fixed(epsilon)});
  }

  PrintTable("Time against objectives on DTLZ2 with 30 variables, 20,000 evaluations.",
             {"objectives", "microseconds, as published", "additive epsilon",
              "microseconds, defaults", "additive epsilon"});
  for (const int objectives : {2, 3, 5, 10, 15, 20}) {
    std::vector<std::string> row = {StrCat(objectives)};
    for (const char* options : {kAsPublished, ""}) {
      const auto [time, epsilon] = TimeAge(lab, objectives, options, 20'000);
      row.insert(row.end(), {Fixed(time, 1), Fixed(epsilon)});
    }
    PrintRow(row);
  }
}

// How many evaluations it took to find the whole front, and whether it was found within the budget.
std::vector<double> FindWholeFront(const Problem& problem, const Setting& setting, uint64_t seed) {
  const PointSet front = problem.front();
  std::set<std::vector<double>> missing(front.begin(), front.end());
  const Trial trial = Run(problem, setting, seed, [&](const Trial& so_far, const Optimiser&) {
    if (!so_far.arrivals.empty()) missing.erase(so_far.arrivals.back().objectives);
    return !missing.empty();
  });
  return {static_cast<double>(trial.evaluations), missing.empty() ? 1.0 : 0.0};
}

}  // namespace

void ReproduceBorg(Lab& lab) {
  ShowBorgOperators(lab);
  ShowBorgParts(lab);
}

void ReproduceMsops2(Lab& lab) {
  PrintTable(
      "Median hypervolume of all evaluations; p against random search given 150,000.",
      {"problem", "engine", "evaluations", "hypervolume", "p", "beats random", "at least 0.0395"});
  for (const std::string name : {"msops-tanaka", "msops-cone"}) {
    const Problem problem = Named(name);
    const bool tanaka = name == "msops-tanaka";
    const std::vector<double> reference =
        tanaka ? std::vector{0.9242, 0.7554} : Yardstick(problem.front()).reference_point();
    const auto measure = [&](const Setting& setting) {
      return lab.Measure(StrCat(name, " ", setting.contender), [&](uint64_t seed) {
        return std::vector{ExactHypervolume(FrontOf(Run(problem, setting, seed)), reference)};
      })[0];
    };
    const Sample random = measure({"random:paper=true", 150'000});
    PrintRow({name, "uniform random", "150000", Fixed(Median(random), 5), "", "", ""});
    for (const char* options : {kAsPublished, ""}) {
      const Sample ours = measure({StrCat("msops2", options), 5'000});
      PrintRow({name, *options != '\0' ? "as published" : "defaults", "5000",
                Fixed(Median(ours), 5), Fixed(MannWhitney(ours, random).p()),
                lab.Verdict(Median(ours) > Median(random)),
                tanaka ? lab.Verdict(Median(ours) >= 0.0395) : ""});
    }
  }
}

void ReproduceDecmo2(Lab& lab) {
  ShowDecmo2Prototype(lab);
  ShowDecmo2Suite(lab);
}

void ReproduceAge(Lab& lab) {
  ShowAgePrototype(lab);
  ShowAgeSpeed(lab);
}

void ReproduceMoGomea(Lab& lab) {
  constexpr int64_t kBudget = 2'000'000;
  PrintTable("Evaluations to the whole front, one at a time, with the default parameters.",
             {"problem", "bits", "median", "most", "growth", "whole front", "in every run"});
  for (const char* family : {"zeromax-onemax", "trap5", "lotz"}) {
    double before = 0;
    for (const int bits : {25, 50, 100}) {
      const Problem problem = Named(StrCat(family, ":", bits));
      const std::vector<Sample> runs = lab.Measure(
          "whole front " + problem.name,
          [&](uint64_t seed) { return FindWholeFront(problem, {"mo-gomea", kBudget}, seed); });
      const double median = Median(runs[0]);
      const auto found = std::ranges::count(runs[1], 1);
      PrintRow({family, StrCat(bits), Fixed(median, 0), Fixed(Quantile(runs[0], 1), 0),
                before > 0 ? "bits^" + Fixed(std::log2(median / before), 1) : "",
                StrCat(found, " of ", runs[1].size()), lab.Verdict(found == std::ssize(runs[1]))});
      before = median;
    }
  }
}

}  // namespace paretod::bench
