#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

#include "support/files.h"
#include "support/json.h"

namespace manysuns::test {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::StartsWith;

inline std::string source_path(const std::string& path) { return MANYSUNS_SOURCE_DIR "/" + path; }
inline std::string reference_csv(const std::string& name) { return source_path("tests/reference/" + name + ".csv"); }
inline std::string contents_of(const std::string& path) { return read_file(path, 1 << 30); }
inline Json reference_truth(const std::string& name) {
  return Json::parse(contents_of(source_path("tests/reference/" + name + ".truth.json")));
}

/// Other people's measurements, which are no part of the project. MANYSUNS_MEASURED names their folder.
inline std::string measured_path(const std::string& path) {
  const char* folder = secure_getenv("MANYSUNS_MEASURED");
  return (folder != nullptr ? std::string(folder) : source_path("../shared/measured")) + "/" + path;
}
#define SKIP_WITHOUT_MEASURED_DATA() \
  if (!std::filesystem::exists(measured_path(""))) GTEST_SKIP() << "no measured data; see docs/architecture.md"

/// How far a value is off, in percent. Infinite where there is no value.
inline double percent_off(std::optional<double> value, double wanted) {
  return value ? 100 * std::abs(*value / wanted - 1) : HUGE_VAL;
}

/// The message of the error that `action` throws.
template <class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "(no error)";
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  EXPECT_NE(text.find(from), std::string::npos) << from;
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

class TempFolder {
 public:
  TempFolder() : path_(std::filesystem::temp_directory_path() / "manysuns-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make a folder for a test");
  }
  ~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  [[nodiscard]] std::string operator/(const std::string& name) const { return path_ + "/" + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view content) {
    write_file(*this / name, content);
    return *this / name;
  }

 private:
  std::string path_;
};

}  // namespace manysuns::test
