#include "client/race/progress_bar.h"

#include <unistd.h>

#include <cstdio>
#include <string>

#include <absl/strings/str_format.h>

#include "client/files/scalars.h"

namespace paretod {
namespace {

constexpr int kWidth = 30;
constexpr const char* kClearLine = "\r\x1b[K";

}  // namespace

ProgressBar::ProgressBar()
    : live_(isatty(STDERR_FILENO) != 0), interval_(absl::Seconds(live_ ? 0.1 : 30)) {}

ProgressBar::~ProgressBar() {
  if (live_) std::fputs(kClearLine, stderr);
  if (latest_.resumed == 0) return;
  absl::FPrintF(stderr, "%d of %d runs came from the journal.\n", latest_.resumed, latest_.runs);
}

void ProgressBar::Update(const RaceProgress& progress) {
  latest_ = progress;
  const absl::Time now = absl::Now();
  if (now - last_drawn_ < interval_) return;
  last_drawn_ = now;

  std::string line = "[";
  for (int i = 0; i < kWidth; ++i) line += i + 0.5 < progress.share * kWidth ? '#' : '.';
  absl::StrAppendFormat(&line, "] %3.0f%%  %d of %d runs", 100 * progress.share, progress.finished,
                        progress.runs);
  const double computed =
      progress.share - static_cast<double>(progress.resumed) / static_cast<double>(progress.runs);
  if (computed > 0.01 && progress.finished < progress.runs) {
    const absl::Duration left = (now - start_time_) * ((1 - progress.share) / computed);
    line += ", about " + RoundedDuration(absl::Ceil(left, absl::Seconds(1))) + " left";
  }
  absl::FPrintF(stderr, "%s%s%s", live_ ? kClearLine : "", line, live_ ? "" : "\n");
}

}  // namespace paretod
