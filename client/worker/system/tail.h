#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace paretod::worker {

// The end of a stream of any length, in bounded memory.
class Tail {
 public:
  explicit Tail(size_t capacity) : capacity_(capacity) {}

  void Append(std::string_view piece) {
    // Dropping in large steps keeps the cost linear.
    if (text_.size() + piece.size() > 2 * capacity_) text_.erase(0, text_.size() - text().size());
    text_ += piece;
    total_ += piece.size();
  }

  void Clear() { *this = Tail(capacity_); }

  std::string_view text() const { return Last(capacity_); }
  std::string_view Last(size_t bytes) const {
    return std::string_view(text_).substr(text_.size() - std::min(bytes, text_.size()));
  }
  bool cut() const { return total_ > capacity_; }

 private:
  size_t capacity_;
  size_t total_ = 0;
  std::string text_;
};

}  // namespace paretod::worker
