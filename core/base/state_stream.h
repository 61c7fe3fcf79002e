#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <absl/status/status.h>

namespace paretod {

// Saves or loads in-memory state. A class lists its fields once, for both directions:
//
//   void Persist(StateStream& stream) { stream(random_, population_, restarts_); }
//
// Fields are numbers, enums, strings, classes with a Persist method, and pairs, optionals, arrays,
// vectors, deques and ordered maps of those. Elements must be default-constructible.
//
// The bytes are a cache for one build on one kind of machine, not an exchange format. Loading
// damaged bytes never reads out of bounds: the stream fails and yields zeros from there on.
class StateStream {
 public:
  // A stream that saves.
  StateStream() = default;
  // A stream that loads from `bytes`, which must outlive it.
  explicit StateStream(std::string_view bytes) : loading_(true), unread_(bytes) {}

  template <typename... Fields>
  void operator()(Fields&... fields) {
    (Transfer(fields), ...);
  }

  // Names the layout of what follows. Loading fails if it was saved under another name, so
  // changing the name is how a class disowns its old snapshots.
  void Layout(std::string_view name);

  // Fails a load whose values contradict each other.
  void Require(bool condition) { failed_ |= loading_ && !condition; }

  bool loading() const { return loading_; }
  bool ok() const { return !failed_; }
  bool at_end() const { return unread_.empty(); }
  std::string TakeBytes() && { return std::move(saved_); }

 private:
  template <typename T>
  static constexpr bool kIsPlain =
      (std::is_arithmetic_v<T> || std::is_enum_v<T>) && !std::same_as<T, bool>;

  void TransferBytes(void* data, size_t size);
  // Refuses a count of elements that the remaining bytes could not hold.
  size_t TransferSize(size_t size, size_t bytes_each = 1);

  void Transfer(bool& flag);

  template <typename T>
  void Transfer(T& field) {
    if constexpr (kIsPlain<T>) {
      TransferBytes(&field, sizeof field);
    } else if constexpr (requires { field.Persist(*this); }) {
      field.Persist(*this);
    } else if constexpr (kIsPlain<typename T::value_type> && requires { field.data(); }) {
      constexpr size_t kBytesEach = sizeof(typename T::value_type);
      field.resize(TransferSize(field.size(), kBytesEach));
      TransferBytes(field.data(), field.size() * kBytesEach);
    } else {
      field.resize(TransferSize(field.size()));
      for (auto& element : field) Transfer(element);
    }
  }

  template <typename T, size_t N>
  void Transfer(std::array<T, N>& array) {
    for (T& element : array) Transfer(element);
  }

  template <typename A, typename B>
  void Transfer(std::pair<A, B>& pair) {
    (*this)(pair.first, pair.second);
  }

  template <typename T>
  void Transfer(std::optional<T>& optional) {
    bool present = optional.has_value();
    Transfer(present);
    if (loading_) optional = present ? std::optional<T>(std::in_place) : std::nullopt;
    if (present) Transfer(*optional);
  }

  template <typename Key, typename Value>
  void Transfer(std::map<Key, Value>& map) {
    const size_t size = TransferSize(map.size());
    if (!loading_) {
      for (auto& [key, value] : map) {
        Key copy = key;
        (*this)(copy, value);
      }
      return;
    }
    map.clear();
    for (size_t i = 0; i < size && ok(); ++i) {
      Key key{};
      Transfer(key);
      Transfer(map[key]);
    }
  }

  bool loading_ = false;
  bool failed_ = false;
  std::string_view unread_;
  std::string saved_;
};

// Appends a checksum to saved bytes, and checks and removes it.
std::string Seal(std::string bytes);
std::optional<std::string_view> Unseal(std::string_view sealed);

template <typename T>
std::string SaveState(T& object) {
  StateStream stream;
  stream(object);
  return Seal(std::move(stream).TakeBytes());
}

// `object` must have been constructed as the saved one was. After an error it is unusable.
template <typename T>
absl::Status LoadState(T& object, std::string_view sealed) {
  const std::optional<std::string_view> bytes = Unseal(sealed);
  if (!bytes) return absl::DataLossError("the snapshot is damaged");
  StateStream stream(*bytes);
  stream(object);
  if (stream.ok() && stream.at_end()) return absl::OkStatus();
  return absl::DataLossError("the snapshot was written by another version of the engine");
}

}  // namespace paretod
