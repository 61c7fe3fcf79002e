#include "core/engines/auto/guest.h"

#include <algorithm>
#include <vector>

namespace paretod::portfolio {

class Guest::Plain final : public Source {
 public:
  explicit Plain(Guest& guest) : guest_(guest) {}

  std::optional<Point> Ask(Ticket ticket) override {
    guest_.own_tickets_[ticket] = guest_.next_ticket_;
    return guest_.engine_->Ask(guest_.next_ticket_++);
  }

 private:
  Guest& guest_;
};

class Guest::Screened final : public Source {
 public:
  Screened(Guest& guest, Commons& commons) : guest_(guest), commons_(commons) {}

  bool ready() const override { return commons_.surrogate.usable(); }

  std::optional<Point> Ask(Ticket ticket) override {
    constexpr size_t kScreened = 32;
    if (commons_.surrogate.Prepare(commons_.random) == nullptr) return std::nullopt;
    const Ticket first = guest_.next_ticket_;
    std::vector<Point> points(kScreened);
    for (Point& point : points) point = *guest_.engine_->Ask(guest_.next_ticket_++);

    const std::vector<surrogate::Forecast> forecasts =
        commons_.surrogate.Assess(points, commons_.random);
    const auto best = std::ranges::min_element(forecasts, &surrogate::Forecast::BetterThan);
    const bool found = best != forecasts.end();
    if (found) commons_.surrogate.Expect(ticket, *best);
    const Ticket kept = guest_.own_tickets_[ticket] =
        first + static_cast<Ticket>(found ? best->index : 0);
    for (Ticket each = first; each < guest_.next_ticket_; ++each) {
      if (each != kept) guest_.engine_->Lose(each);
    }
    return found ? best->point : points.front();
  }

 private:
  Guest& guest_;
  Commons& commons_;
};

std::unique_ptr<Source> Guest::PlainSource() { return std::make_unique<Plain>(*this); }

std::unique_ptr<Source> Guest::ScreenedSource(Commons& commons) {
  return std::make_unique<Screened>(*this, commons);
}

void Guest::Close(Ticket ticket, const Solution* solution) {
  const auto own = own_tickets_.extract(ticket);
  if (own.empty()) {
    if (solution != nullptr) engine_->Inject(*solution);
  } else if (solution != nullptr) {
    engine_->Tell(own.mapped(), *solution);
  } else {
    engine_->Lose(own.mapped());
  }
}

}  // namespace paretod::portfolio
