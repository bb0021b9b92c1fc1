#include "files/tables/quoted_lines.h"

#include <algorithm>

#include "files/tables/fields.h"

namespace manysuns::tables {
namespace {

/// A longer field is more likely two stray quotes, with rows between them.
constexpr std::ptrdiff_t kMostBreaksInField = 20;

bool parts_fields(char c) { return std::string_view(",;\t|\n").find(c) != std::string_view::npos; }

/// The size of the quoted field that starts at `open`, or zero where that quote starts none.
std::size_t quoted_size(std::string_view text, std::size_t open) {
  const bool at_start = open == 0 || parts_fields(text[open - 1]);
  const bool ditto_mark = open + 1 == text.size() || parts_fields(text[open + 1]);
  if (!at_start || ditto_mark) return 0;
  const std::size_t close = closing_quote(text, open);
  if (close == std::string_view::npos || (close + 1 < text.size() && !parts_fields(text[close + 1]))) return 0;
  return close + 1 - open;
}

}  // namespace

std::optional<std::string> join_quoted_lines(std::string_view text) {
  std::string joined;
  std::size_t copied = 0;
  std::size_t owed_lines = 0;
  const auto copy_up_to = [&](std::size_t end) {
    const std::string_view part = text.substr(copied, end - copied);
    const std::size_t row_end = part.find('\n');
    joined += part.substr(0, row_end);
    if (row_end != std::string_view::npos) {
      joined.append(owed_lines, '\n').append(part.substr(row_end));
      owed_lines = 0;
    }
  };
  for (std::size_t open = text.find('"'); open != std::string_view::npos;) {
    const std::string_view field = text.substr(open, quoted_size(text, open));
    const std::ptrdiff_t breaks = std::ranges::count(field, '\n');
    if (breaks > 0 && breaks <= kMostBreaksInField) {
      copy_up_to(open);
      for (const char c : field) joined += c == '\n' ? ' ' : c;
      owed_lines += static_cast<std::size_t>(breaks);
      copied = open + field.size();
    }
    open = text.find('"', open + std::max<std::size_t>(field.size(), 1));
  }
  if (copied == 0) return std::nullopt;
  copy_up_to(text.size());
  return joined;
}

}  // namespace manysuns::tables
