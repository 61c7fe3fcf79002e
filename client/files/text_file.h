#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

namespace paretod {

// The text as UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or,
// failing those, Windows-1252. Workbooks and other binary files are refused, saying what they are.
absl::StatusOr<std::string> DecodeText(std::string bytes);

// Reads and decodes a file, or standard input for "-". An error names the file.
absl::StatusOr<std::string> ReadTextFile(const std::string& path, size_t most_megabytes = 2048);

// InvalidArgument with "study.toml, line 12: message". Line 0 stands for the whole file.
absl::Status ErrorInFile(std::string_view file, int line, std::string_view message);

}  // namespace paretod
