#pragma once

// The server's log, on standard error. Text from users is safe to pass: it cannot break a line.

#include <initializer_list>
#include <string_view>

namespace paretod::log {

enum class Level { kDebug, kInfo, kWarning, kError };

enum class Format {
  kText,   // with time and level
  kJson,   // an object on each line
  kPlain,  // the message alone, for a client to pass on
};

// Call it before there are threads. Until then nothing is logged.
void Start(Format format, Level least);

struct Field {
  std::string_view key;
  std::string_view value;
};

void Write(Level level, std::string_view message, std::initializer_list<Field> fields = {});

}  // namespace paretod::log
