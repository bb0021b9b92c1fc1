#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "sources/folder/folder_options.h"

namespace manysuns {

/// What a file's name says.
struct FileRole {
  /// The same for all files of one cell, and for no other.
  std::string key;
  std::string cell_id;
  /// Which of the patterns it fits.
  std::size_t part = 0;
};

/// Empty for a file that is no cell's. Upper and lower case are alike, as they are on most testers.
std::optional<FileRole> role_of(const std::string& name, const FolderOptions& options);

/// The name with its last number raised by one, or empty where it has none.
std::string successor_of(std::string name);

}  // namespace manysuns
