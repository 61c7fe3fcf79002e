#include <algorithm>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#include <absl/strings/numbers.h>

#include "experiments.h"

namespace paretod::bench {
namespace {

struct Section {
  std::string name;
  void (*run)(Lab&);
};

int Usage() {
  std::cerr << "usage: ./dev bench papers [--seeds N] [--jobs N] "
               "[borg|msops2|decmo2|age|mo-gomea|modes]...\n";
  return 2;
}

int Main(const std::vector<std::string>& words) {
  const std::vector<Section> all = {{"borg", ReproduceBorg},        {"msops2", ReproduceMsops2},
                                    {"decmo2", ReproduceDecmo2},    {"age", ReproduceAge},
                                    {"mo-gomea", ReproduceMoGomea}, {"modes", CompareModes}};
  std::vector<Section> chosen;
  std::string journal;
  size_t seeds = 11;
  size_t jobs = std::max(std::thread::hardware_concurrency(), 1U);
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (const auto section = std::ranges::find(all, *word, &Section::name); section != all.end()) {
      chosen.push_back(*section);
      continue;
    }
    const std::string& flag = *word;
    if (++word == words.end()) return Usage();
    if (flag == "--journal") {
      journal = *word;
      continue;
    }
    if (flag != "--seeds" && flag != "--jobs") return Usage();
    size_t& count = flag == "--seeds" ? seeds : jobs;
    if (!absl::SimpleAtoi(*word, &count) || count == 0) return Usage();
  }

  Lab lab(journal, seeds, jobs);
  std::cout << seeds << " seeds; the runs are kept in " << journal << ".\n";
  for (const Section& section : chosen.empty() ? all : chosen) {
    std::cout << "\n## " << section.name << '\n';
    section.run(lab);
  }
  std::cout << "\nTargets missed: " << lab.missed() << ".\n";
  return lab.missed() == 0 ? 0 : 1;
}

}  // namespace
}  // namespace paretod::bench

int main(int argc, char** argv) { return paretod::bench::Main({argv + 1, argv + argc}); }
