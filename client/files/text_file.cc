#include "client/files/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace paretod {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
constexpr size_t kLongestWesternRun = 4;
constexpr char kDosEndOfFile = '\x1a';

// A file's first bytes, and what they show.
struct Signature {
  std::string_view bytes;
  const char* meaning;
};

constexpr std::array kBinaryFormats = {
    Signature{"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV"},
    Signature{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
    Signature{"\x1f\x8b", "compressed; unpack it with gunzip"},
    Signature{"SQLite format 3", "a database; name it with --db"},
    Signature{"%PDF-", "a PDF document, not plain text"},
    Signature{"{\\rtf", "rich text; save it as plain text"},
};

// UTF-32's mark begins like UTF-16's, so it comes first.
constexpr std::array kMarkedEncodings = {
    Signature{"\xff\xfe\0\0"sv, "UTF-32LE"}, Signature{"\0\0\xfe\xff"sv, "UTF-32BE"},
    Signature{"\xff\xfe", "UTF-16LE"},       Signature{"\xfe\xff", "UTF-16BE"},
    Signature{kByteOrderMark, "UTF-8"},
};

std::optional<std::string> ToUtf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  std::array<char, 1 << 14> buffer;
  char* in = bytes.data();
  size_t in_left = bytes.size();
  bool valid = true;
  while (in_left > 0 && valid) {
    char* out = buffer.data();
    size_t out_left = buffer.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) == 0 || errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

// Null where nothing shows. In UTF-16 without a mark, every other byte of ASCII text is zero.
const char* DetectEncoding(std::string_view bytes) {
  for (const Signature& mark : kMarkedEncodings) {
    if (bytes.starts_with(mark.bytes)) return mark.meaning;
  }
  const size_t sample = std::min<size_t>(bytes.size(), 1000);
  std::array<size_t, 2> zeros = {0, 0};
  for (size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[0] + zeros[1] <= sample / 8) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

// Windows-1252 is the guess for text that is not UTF-8, but any bytes pass for it. Damaged UTF-8
// and other scripts' code pages give themselves away, since Western letters seldom come in runs.
absl::Status CheckWestern(std::string_view bytes) {
  const auto is_high = [](char byte) { return (byte & 0x80) != 0; };
  size_t utf8_runs = 0;
  size_t other_runs = 0;
  size_t longest = 0;
  const char* first_other = bytes.end();
  for (const char* at = bytes.begin();
       (at = std::find_if(at, bytes.end(), is_high)) != bytes.end();) {
    const std::string_view run(at, std::find_if_not(at, bytes.end(), is_high));
    const bool utf8 = ValidUtf8(run) == run;
    ++(utf8 ? utf8_runs : other_runs);
    if (!utf8) first_other = std::min(first_other, at);
    longest = std::max(longest, run.size());
    at = run.end();
  }
  if (utf8_runs < other_runs && longest <= kLongestWesternRun) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("line ", 1 + std::count(bytes.begin(), first_other, '\n'),
                   " is in an unknown encoding; save the file as UTF-8"));
}

absl::StatusOr<std::string> Decode(std::string bytes) {
  const char* encoding = DetectEncoding(bytes);
  if (encoding == nullptr) {
    if (std::ranges::all_of(bytes, absl::ascii_isascii) || ValidUtf8(bytes) == bytes) return bytes;
    PARETOD_RETURN_IF_ERROR(CheckWestern(bytes));
    encoding = "WINDOWS-1252";
  }
  std::optional<std::string> text = ToUtf8(bytes, encoding);
  if (!text) return absl::InvalidArgumentError("its encoding is unknown; save it as UTF-8");
  return *std::move(text);
}

// Also takes "\r\r\n", which Python's csv module writes on Windows, for one line end.
void NormaliseLineEnds(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (text[i] == '\r' && (rest.starts_with("\r\n") || rest.starts_with("\r\r\n"))) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

absl::StatusOr<std::string> ReadBytes(const std::string& path, size_t most_megabytes) {
  const auto close = [](FILE* file) { static_cast<void>(file == stdin || std::fclose(file)); };
  const std::unique_ptr<FILE, decltype(close)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rbe"), close);
  if (file == nullptr) return absl::InvalidArgumentError(std::strerror(errno));
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  for (size_t count = buffer.size(); count == buffer.size();) {
    count = std::fread(buffer.data(), 1, buffer.size(), file.get());
    if (std::ferror(file.get()) != 0) return absl::InvalidArgumentError(std::strerror(errno));
    bytes.append(buffer.data(), count);
    if (bytes.size() > most_megabytes << 20) {
      return absl::InvalidArgumentError(
          absl::StrCat("it is larger than the limit of ", most_megabytes, " MiB"));
    }
  }
  return bytes;
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string bytes) {
  for (const Signature& format : kBinaryFormats) {
    if (bytes.starts_with(format.bytes)) {
      return absl::InvalidArgumentError(absl::StrCat("it is ", format.meaning));
    }
  }
  PARETOD_ASSIGN_OR_RETURN(std::string text, Decode(std::move(bytes)));
  while (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  while (text.ends_with(kDosEndOfFile) || text.ends_with('\0')) text.pop_back();
  if (text.find('\0') != std::string::npos) {
    return absl::InvalidArgumentError("it is not a text file; save it as UTF-8 text");
  }
  NormaliseLineEnds(text);
  return text;
}

absl::StatusOr<std::string> ReadTextFile(const std::string& path, size_t most_megabytes) {
  absl::StatusOr<std::string> text = ReadBytes(path, most_megabytes);
  if (text.ok()) text = DecodeText(*std::move(text));
  if (!text.ok()) return WithContext(text.status(), "cannot read " + Printable(path));
  return text;
}

absl::Status ErrorInFile(std::string_view file, int line, std::string_view message) {
  return absl::InvalidArgumentError(absl::StrCat(
      Printable(file), line > 0 ? absl::StrCat(", line ", line) : "", ": ", AsAbsl(message)));
}

}  // namespace paretod
