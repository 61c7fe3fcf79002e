#pragma once

#include <span>
#include <string>

#include "core/study/evaluation.h"
#include "core/study/study.h"

namespace paretod {

struct TerminalSize {
  int columns = 72;
  int rows = 16;
};

// A small scatter of the front's first two objectives in Braille dots, with labelled axes and a
// newline after each line. Empty if there is no design, or only one objective.
std::string TerminalScatter(const Study& study, std::span<const Evaluation> front,
                            TerminalSize size = {});

}  // namespace paretod
