#include "sources/folder/file_names.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>

#include "support/text.h"

namespace manysuns {
namespace {

/// What editors, copiers and Windows leave in a folder.
constexpr std::array kLitter{".*",         "~*",     "*~",    "*.tmp", "*.temp",    "*.part",     "*.partial",
                             "*.filepart", "*.lock", "*.lck", "*.bak", "thumbs.db", "desktop.ini"};

}  // namespace

std::optional<FileRole> role_of(const std::string& name, const FolderOptions& options) {
  const auto fits = [&](const char* glob) { return fnmatch(glob, name.c_str(), FNM_CASEFOLD) == 0; };
  if (std::ranges::any_of(kLitter, fits) || std::ranges::any_of(options.ignored, fits, &std::string::c_str))
    return std::nullopt;
  if (options.patterns.empty()) return FileRole{name, name.substr(0, name.rfind('.'))};

  const std::string lower = to_lower(name);
  std::optional<FileRole> role;
  for (std::size_t part = 0; part < options.patterns.size(); ++part) {
    const std::string pattern = to_lower(options.patterns[part]);
    const std::size_t star = pattern.find('*');
    if (name.size() < pattern.size() || !lower.starts_with(pattern.substr(0, star)) ||
        !lower.ends_with(pattern.substr(star + 1))) {
      continue;
    }
    const std::string cell_id = name.substr(star, name.size() + 1 - pattern.size());
    // Of *.csv and *_dark.csv, the one that says more.
    if (role && role->cell_id.size() <= cell_id.size()) continue;
    role = FileRole{options.patterns.size() == 1 ? name : cell_id, cell_id, part};
  }
  return role;
}

std::string successor_of(std::string name) {
  const auto is_digit = [&](std::size_t at) { return at < name.size() && name[at] >= '0' && name[at] <= '9'; };
  std::size_t at = name.find_last_of("0123456789", name.rfind('.'));
  if (at == std::string::npos) return {};
  for (; is_digit(at) && name[at] == '9'; --at) name[at] = '0';
  if (!is_digit(at)) return name.insert(at + 1, "1");
  ++name[at];
  return name;
}

}  // namespace manysuns
