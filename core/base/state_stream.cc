#include "core/base/state_stream.h"

#include <cstdint>
#include <cstring>

#include "core/base/digest.h"

namespace paretod {

void StateStream::Layout(std::string_view name) {
  std::string stored(name);
  Transfer(stored);
  Require(stored == name);
}

void StateStream::TransferBytes(void* data, size_t size) {
  if (size == 0) return;
  if (!loading_) {
    saved_.append(static_cast<const char*>(data), size);
    return;
  }
  Require(size <= unread_.size());
  if (failed_) {
    std::memset(data, 0, size);
    return;
  }
  std::memcpy(data, unread_.data(), size);
  unread_.remove_prefix(size);
}

size_t StateStream::TransferSize(size_t size, size_t bytes_each) {
  uint64_t stored = size;
  Transfer(stored);
  Require(stored <= unread_.size() / bytes_each);
  return failed_ ? 0 : stored;
}

void StateStream::Transfer(bool& flag) {
  uint8_t byte = flag ? 1 : 0;
  Transfer(byte);
  flag = byte != 0;
}

std::string Seal(std::string bytes) {
  const uint64_t checksum = Digest(bytes);
  bytes.append(reinterpret_cast<const char*>(&checksum), sizeof checksum);
  return bytes;
}

std::optional<std::string_view> Unseal(std::string_view sealed) {
  uint64_t checksum = 0;
  if (sealed.size() < sizeof checksum) return std::nullopt;
  const std::string_view bytes = sealed.substr(0, sealed.size() - sizeof checksum);
  std::memcpy(&checksum, sealed.data() + bytes.size(), sizeof checksum);
  if (checksum != Digest(bytes)) return std::nullopt;
  return bytes;
}

}  // namespace paretod
