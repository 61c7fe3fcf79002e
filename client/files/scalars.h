#pragma once

// Single values, as people, spreadsheets and solvers write them.

#include <optional>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <absl/time/time.h>

namespace paretod {

// Without the spaces around it, no-break spaces included.
std::string_view Trimmed(std::string_view text);

// For comparing names: Unicode's case folding and compatibility form, in which "Ö" is one
// character however it was typed.
std::string Folded(std::string_view text);

// A number with a decimal point. Takes "+1", Fortran's "1.5D+03", a Unicode minus, "nan" and "inf".
std::optional<double> ParseNumber(std::string_view text);

// What a spreadsheet's number may mean: "0,5" and "1.234,5" have one reading each, and "1,234" two.
struct NumberReadings {
  std::optional<double> with_point;
  std::optional<double> with_comma;
};
NumberReadings ReadLocalNumber(std::string_view text);

// true and false, yes and no, on and off, 1 and 0, in any letter case and as Excel translates them.
std::optional<bool> ParseBool(std::string_view text);

// "500ms", "90s", "30m", "1h30m", "7d", "2 hours", "1:30:00", or a bare number of seconds.
absl::StatusOr<absl::Duration> ParseDuration(std::string_view text);

// Its two largest units, for people to read: "3d 4h", "2m 05s", "0.25s".
std::string RoundedDuration(absl::Duration duration);

}  // namespace paretod
