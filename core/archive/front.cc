#include "core/archive/front.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/archive/dominance.h"

namespace paretod {
namespace {

constexpr size_t kLeafSize = 16;

struct Entry {
  int64_t id;
  std::span<const double> objectives;
};

}  // namespace

// A leaf holds points; a branch holds two nodes, parted by the value of one objective.
class Front::Node {
 public:
  Node(size_t width, std::span<Entry> entries, size_t turn) : width_(width), turn_(turn) {
    ResetBounds();
    for (const Entry& entry : entries) Widen(entry.objectives);
    size_ = entries.size();
    if (size_ > kLeafSize) {
      Split(entries);
      return;
    }
    ids_.reserve(size_);
    values_.reserve(size_ * width_);
    for (const Entry& entry : entries) Append(entry);
  }

  size_t size() const { return size_; }

  std::optional<Entry> FindCover(std::span<const double> point) const {
    if (!paretod::Covers(ideal(), point)) return std::nullopt;
    if (!leaf()) {
      // The point's own side holds its neighbours, which are the likeliest to cover it.
      const bool is_low = point[objective_] < threshold_;
      const std::optional<Entry> cover = (is_low ? low_ : high_)->FindCover(point);
      return cover ? cover : (is_low ? high_ : low_)->FindCover(point);
    }
    for (size_t i = 0; i < size_; ++i) {
      if (paretod::Covers(row(i), point)) return Entry{ids_[i], row(i)};
    }
    return std::nullopt;
  }

  void EvictCoveredBy(std::span<const double> point, std::vector<int64_t>& evicted) {
    if (!paretod::Covers(point, nadir())) return;
    const size_t before = evicted.size();
    if (leaf()) {
      for (size_t i = size_; i-- > 0;) {
        if (paretod::Covers(point, row(i))) evicted.push_back(Remove(i));
      }
    } else {
      low_->EvictCoveredBy(point, evicted);
      high_->EvictCoveredBy(point, evicted);
    }
    if (evicted.size() > before) Tighten();
  }

  void Add(const Entry& entry) {
    Widen(entry.objectives);
    ++size_;
    if (leaf()) {
      Append(entry);
      if (size_ > kLeafSize) Rebuild();
      return;
    }
    (entry.objectives[objective_] < threshold_ ? low_ : high_)->Add(entry);
    // Waiting for enough additions pays for the rebuild even where ties defeat the split.
    const bool lopsided = 4 * std::min(low_->size_, high_->size_) < size_;
    if (4 * ++added_ > size_ && lopsided) Rebuild();
  }

  void Collect(std::vector<Entry>& entries) const {
    if (!leaf()) {
      low_->Collect(entries);
      high_->Collect(entries);
    }
    for (size_t i = 0; i < ids_.size(); ++i) entries.push_back({ids_[i], row(i)});
  }

 private:
  bool leaf() const { return low_ == nullptr; }
  std::span<const double> ideal() const { return {bounds_.data(), width_}; }
  std::span<const double> nadir() const { return {bounds_.data() + width_, width_}; }
  std::span<const double> row(size_t i) const { return {values_.data() + i * width_, width_}; }

  void ResetBounds() {
    bounds_.assign(width_, std::numeric_limits<double>::infinity());
    bounds_.resize(2 * width_, -std::numeric_limits<double>::infinity());
  }

  void Widen(std::span<const double> point) {
    for (size_t j = 0; j < width_; ++j) {
      bounds_[j] = std::min(bounds_[j], point[j]);
      bounds_[width_ + j] = std::max(bounds_[width_ + j], point[j]);
    }
  }

  void Tighten() {
    if (!leaf() && (low_->size_ == 0 || high_->size_ == 0)) {
      const std::unique_ptr<Node> survivor = std::move(low_->size_ == 0 ? high_ : low_);
      *this = std::move(*survivor);
      return;
    }
    ResetBounds();
    size_ = leaf() ? ids_.size() : low_->size_ + high_->size_;
    for (size_t i = 0; i < ids_.size(); ++i) Widen(row(i));
    if (leaf()) return;
    for (const Node* child : {low_.get(), high_.get()}) {
      Widen(child->ideal());
      Widen(child->nadir());
    }
  }

  void Append(const Entry& entry) {
    ids_.push_back(entry.id);
    values_.insert(values_.end(), entry.objectives.begin(), entry.objectives.end());
  }

  int64_t Remove(size_t i) {
    const int64_t id = ids_[i];
    ids_.erase(ids_.begin() + i);
    values_.erase(values_.begin() + i * width_, values_.begin() + (i + 1) * width_);
    return id;
  }

  // Objectives take turns, since their extents cannot be compared across units.
  void Split(std::span<Entry> entries) {
    objective_ = turn_ % width_;
    for (size_t tried = 1; tried < width_ && ideal()[objective_] == nadir()[objective_]; ++tried) {
      objective_ = (objective_ + 1) % width_;
    }
    const size_t half = entries.size() / 2;
    std::ranges::nth_element(entries, entries.begin() + half, {},
                             [&](const Entry& entry) { return entry.objectives[objective_]; });
    threshold_ = entries[half].objectives[objective_];
    low_ = std::make_unique<Node>(width_, entries.first(half), objective_ + 1);
    high_ = std::make_unique<Node>(width_, entries.subspan(half), objective_ + 1);
  }

  void Rebuild() {
    std::vector<Entry> entries;
    entries.reserve(size_);
    Collect(entries);
    *this = Node(width_, entries, turn_);
  }

  size_t width_;
  size_t turn_;  // the objective to split by, unless it is constant here
  size_t size_ = 0;
  std::vector<double> bounds_;  // the ideal point, then the nadir

  std::vector<int64_t> ids_;
  std::vector<double> values_;

  size_t objective_ = 0;
  double threshold_ = 0;
  size_t added_ = 0;  // since it was built
  std::unique_ptr<Node> low_;
  std::unique_ptr<Node> high_;
};

Front::Front(size_t objective_count) : objective_count_(objective_count) { Clear(); }
Front::Front(Front&& other) noexcept = default;
Front& Front::operator=(Front&& other) noexcept = default;
Front::~Front() = default;

Front::Insertion Front::Insert(int64_t id, std::span<const double> objectives) {
  Insertion insertion;
  if (const std::optional<Entry> cover = root_->FindCover(objectives)) {
    // No other member can cover a point that equals one.
    if (std::ranges::equal(cover->objectives, objectives)) insertion.twin = cover->id;
    return insertion;
  }
  insertion.joined = true;
  root_->EvictCoveredBy(objectives, insertion.evicted);
  std::ranges::sort(insertion.evicted);
  root_->Add({id, objectives});
  return insertion;
}

bool Front::Covers(std::span<const double> objectives) const {
  return root_->FindCover(objectives).has_value();
}

size_t Front::size() const { return root_->size(); }

void Front::Clear() { root_ = std::make_unique<Node>(objective_count_, std::span<Entry>(), 0); }

std::vector<int64_t> Front::Ids() const {
  std::vector<int64_t> ids;
  ids.reserve(size());
  ForEach([&](int64_t id, std::span<const double> /*objectives*/) { ids.push_back(id); });
  return ids;
}

void Front::ForEach(const std::function<void(int64_t, std::span<const double>)>& visit) const {
  std::vector<Entry> entries;
  entries.reserve(size());
  root_->Collect(entries);
  std::ranges::sort(entries, {}, &Entry::id);
  for (const Entry& entry : entries) visit(entry.id, entry.objectives);
}

void Front::Persist(StateStream& stream) {
  std::vector<int64_t> ids;
  std::vector<double> values;
  ForEach([&](int64_t id, std::span<const double> objectives) {
    ids.push_back(id);
    values.insert(values.end(), objectives.begin(), objectives.end());
  });
  stream(ids, values);
  stream.Require(values.size() == ids.size() * objective_count_);
  if (!stream.loading() || !stream.ok()) return;

  std::vector<Entry> entries;
  entries.reserve(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    entries.push_back({ids[i], std::span(values).subspan(i * objective_count_, objective_count_)});
  }
  root_ = std::make_unique<Node>(objective_count_, entries, 0);
}

}  // namespace paretod
