// Bytes as text, whether they came as such or as a workbook.
#pragma once

#include <string>
#include <vector>

namespace manysuns::tables {

struct Sheet {
  /// Empty for a text file.
  std::string name;
  /// Of a workbook: a line for each row, with tabs between the cells.
  std::string text;
  bool cells = false;
};

struct SourceText {
  /// For messages.
  std::string name;
  /// Empty for a workbook.
  std::string encoding;
  /// A text file is one sheet.
  std::vector<Sheet> sheets;

  /// The file's name, and the sheet's where there are several.
  [[nodiscard]] std::string name_of(const Sheet& sheet) const;
};

/// "-" is standard input. `sheet` picks one of a workbook by name or number; empty takes all that are not hidden.
SourceText load_source(const std::string& path, const std::string& sheet = {});
SourceText source_from_bytes(std::string bytes, const std::string& name, const std::string& sheet = {});

}  // namespace manysuns::tables
