#pragma once

#include <filesystem>
#include <string>

namespace paretod::test {

// Tests run in the project's root. Reference data from independent implementations lies beside it,
// and a test that needs it skips, saying so, where it is absent.
inline const std::filesystem::path kReferenceData = "../shared/reference";

// A fresh folder that is removed with the object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  std::string operator/(const std::string& name) const { return path_ / name; }
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

std::string ReadFile(const std::filesystem::path& path);
void WriteFile(const std::filesystem::path& path, const std::string& content);

}  // namespace paretod::test
