#include "lab.h"

#include <atomic>
#include <iostream>
#include <sstream>
#include <thread>

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

namespace paretod::bench {

// A line is a name, a tab, figures, and a semicolon that shows that the line was not cut short.
Lab::Lab(const std::string& journal_path, size_t seeds, size_t jobs)
    : seeds_(seeds), jobs_(jobs), journal_(journal_path, std::ios::app) {
  if (!journal_) Check(absl::InvalidArgumentError("cannot write " + journal_path));
  journal_.precision(17);
  journal_ << '\n';
  std::ifstream earlier(journal_path);
  for (std::string line; std::getline(earlier, line);) {
    if (!line.ends_with(';')) continue;
    std::istringstream fields(line);
    std::string name;
    std::getline(fields, name, '\t');
    std::vector<double>& figures = runs_[name] = {};
    for (double figure = 0; fields >> figure;) figures.push_back(figure);
  }
}

std::vector<Sample> Lab::Measure(const std::string& name, const Experiment& experiment) {
  const auto key = [&](uint64_t seed) { return absl::StrCat(name, " ", seed); };
  std::vector<uint64_t> missing;
  for (uint64_t seed = 1; seed <= seeds_; ++seed) {
    if (!runs_.contains(key(seed))) missing.push_back(seed);
  }
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    for (size_t i = next++; i < missing.size(); i = next++) {
      const std::vector<double> figures = experiment(missing[i]);
      const std::scoped_lock lock(mutex_);
      runs_[key(missing[i])] = figures;
      journal_ << key(missing[i]) << '\t';
      for (const double figure : figures) journal_ << figure << ' ';
      journal_ << ";\n" << std::flush;
    }
  };
  std::vector<std::thread> workers(jobs_);
  for (std::thread& worker : workers) worker = std::thread(work);
  for (std::thread& worker : workers) worker.join();

  std::vector<Sample> samples(runs_.at(key(1)).size());
  for (uint64_t seed = 1; seed <= seeds_; ++seed) {
    for (size_t i = 0; i < samples.size(); ++i) samples[i].push_back(runs_.at(key(seed)).at(i));
  }
  return samples;
}

std::string Lab::Verdict(bool holds) {
  if (!holds) ++missed_;
  return holds ? "holds" : "**missed**";
}

Trial Run(const Problem& problem, const Setting& setting, uint64_t seed,
          const TrialObserver& observe) {
  const TrialPlan plan = {Checked(ParseContender(setting.contender)), seed, setting.evaluations,
                          setting.outstanding};
  return Checked(RunTrial(problem, plan, observe));
}

PointSet FrontOf(const Trial& trial) {
  PointSet points;
  points.reserve(trial.arrivals.size());
  for (const Arrival& arrival : trial.arrivals) points.push_back(arrival.objectives);
  return NonDominatedPoints(std::move(points));
}

std::string Fixed(double number, int decimals) { return absl::StrFormat("%.*f", decimals, number); }

void PrintTable(const std::string& title, const std::vector<std::string>& columns) {
  std::cout << '\n' << title << "\n\n";
  PrintRow(columns);
  for (size_t i = 0; i < columns.size(); ++i) std::cout << "|---";
  std::cout << "|\n" << std::flush;
}

void PrintRow(const std::vector<std::string>& cells) {
  std::cout << "| " << absl::StrJoin(cells, " | ") << " |\n" << std::flush;
}

}  // namespace paretod::bench
