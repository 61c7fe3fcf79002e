// Reads JSON into nodes through nlohmann's event interface, since its own tree forgets lines.

#include <algorithm>
#include <array>
#include <iterator>
#include <set>
#include <utility>

#include <absl/strings/str_cat.h>
#include <nlohmann/json.hpp>

#include "client/files/node.h"
#include "client/files/scalars.h"
#include "client/files/syntax_error.h"
#include "client/files/text_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/study/limits.h"

namespace paretod {
namespace {

using Kind = Node::Kind;
using Consumer = std::function<absl::Status(const Node&)>;

// How far the parser has read.
struct Position {
  const char* next = nullptr;
  int line = 1;  // of the last character read, so that looking past a number does not change it
  int column = 0;
};

// An iterator over the text that keeps a Position up to date.
struct Cursor {
  // NOLINTBEGIN(readability-identifier-naming): the standard library's names.
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;
  // NOLINTEND(readability-identifier-naming)

  char operator*() const { return *position->next; }
  bool operator==(const Cursor& other) const { return position->next == other.position->next; }
  Cursor& operator++() {
    if (position->column > 0 && position->next[-1] == '\n') {
      ++position->line;
      position->column = 0;
    }
    ++position->column;
    ++position->next;
    return *this;
  }

  Position* position;
};

class Parser : public nlohmann::json::json_sax_t {
 public:
  // With a consumer, the items of a top-level list go to it instead of into the list.
  Parser(std::string_view text, const std::string& file, const Consumer* consume)
      : text_(text), file_(file), consume_(consume), position_{text.begin()} {}

  bool AtEnd() const { return Trimmed(text_.substr(position_.next - text_.data())).empty(); }

  absl::StatusOr<Node> Next() {
    Position end{text_.data() + text_.size()};
    nlohmann::json::sax_parse(Cursor{&position_}, Cursor{&end}, this,
                              nlohmann::json::input_format_t::json,
                              /*strict=*/consume_ == nullptr, /*ignore_comments=*/true);
    if (!status_.ok()) return status_;
    return std::move(root_);
  }

  bool null() override { return Add({}); }
  bool boolean(bool flag) override { return Add({.kind = Kind::kBool, .flag = flag}); }
  bool number_integer(int64_t number) override { return AddInteger(number); }
  bool number_unsigned(uint64_t number) override { return AddInteger(number); }
  bool number_float(double number, const std::string& /*text*/) override {
    return Add({.kind = Kind::kNumber, .number = number});
  }
  bool string(std::string& text) override { return Add({.kind = Kind::kString, .text = text}); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(Kind::kTable); }
  bool start_array(size_t /*size*/) override { return Open(Kind::kList); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }

  bool key(std::string& key) override {
    open_.back().next_key = key;
    return open_.back().keys.insert(key).second ||
           Fail("the key " + Quoted(key) + " is repeated; give it once");
  }

  bool parse_error(size_t /*offset*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    std::string_view complaint = error.what();
    const size_t start = complaint.find("syntax error");
    complaint.remove_prefix(start != std::string_view::npos ? start : complaint.find(' ') + 1);
    status_ = SyntaxError(file_, text_, position_.line, position_.column,
                          complaint.substr(0, complaint.find("; last read")));
    return false;
  }

 private:
  struct Container {
    Node node;
    std::string next_key;
    std::set<std::string> keys;
  };

  template <typename Integer>
  bool AddInteger(Integer number) {
    return Add({.kind = Kind::kNumber,
                .number = static_cast<double>(number),
                .text = absl::StrCat(number)});
  }

  bool Add(Node node) {
    if (node.line == 0) node.line = position_.line;
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (consume_ != nullptr && open_.size() == 1 && open_[0].node.is(Kind::kList)) {
      status_ = (*consume_)(node);
    } else {
      node.key = std::exchange(open_.back().next_key, {});
      open_.back().node.children.push_back(std::move(node));
    }
    return status_.ok();
  }

  bool Open(Kind kind) {
    open_.push_back({.node = {.kind = kind, .line = position_.line}});
    return open_.size() <= limits::kJsonDepth + 3 || Fail("is nested too deeply");
  }

  bool Close() {
    Node node = std::move(open_.back().node);
    open_.pop_back();
    return Add(std::move(node));
  }

  bool Fail(const std::string& message) {
    status_ = ErrorInFile(file_, position_.line, message);
    return false;
  }

  std::string_view text_;
  const std::string& file_;
  const Consumer* consume_;
  Position position_;
  std::vector<Container> open_;
  Node root_;
  absl::Status status_;
};

std::string QuoteNonFinite(std::string_view text) {
  static constexpr std::array<std::string_view, 3> kWords = {"NaN", "Infinity", "-Infinity"};
  std::string quoted;
  bool in_string = false;
  while (!text.empty()) {
    const auto* word = std::ranges::find_if(
        kWords, [&](std::string_view known) { return text.starts_with(known); });
    if (!in_string && word != kWords.end()) {
      absl::StrAppend(&quoted, "\"", AsAbsl(*word), "\"");
      text.remove_prefix(word->size());
      continue;
    }
    if (text[0] == '"') in_string = !in_string;
    const std::string_view taken = text.substr(0, text[0] == '\\' ? 2 : 1);
    quoted += taken;
    text.remove_prefix(taken.size());
  }
  return quoted;
}

}  // namespace

absl::StatusOr<Node> ParseJson(std::string_view text, const std::string& file) {
  PARETOD_ASSIGN_OR_RETURN(Node root, Parser(text, file, nullptr).Next());
  Locate(root, file);
  return root;
}

absl::Status ParseJsonItems(std::string_view text, const std::string& file,
                            const Consumer& consume) {
  std::string quoted;
  if (text.find("NaN") != std::string_view::npos ||
      text.find("Infinity") != std::string_view::npos) {
    text = quoted = QuoteNonFinite(text);
  }
  for (Parser parser(text, file, &consume); !parser.AtEnd();) {
    PARETOD_ASSIGN_OR_RETURN(const Node value, parser.Next());
    if (!value.is(Kind::kList)) PARETOD_RETURN_IF_ERROR(consume(value));
  }
  return absl::OkStatus();
}

}  // namespace paretod
