#pragma once

#include <string>

namespace manysuns {

/// A file as text, whether it came as such or as a workbook.
struct SourceText {
  /// For messages.
  std::string name;
  /// Its encoding, or the sheet that it is from.
  std::string origin;
  std::string text;
  /// Empty, or what the user should know.
  std::string warning;
};

/// "-" is standard input.
SourceText load_source(const std::string& path);
SourceText source_from_bytes(std::string bytes, const std::string& name);

}  // namespace manysuns
