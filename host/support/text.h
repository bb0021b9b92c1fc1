#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace manysuns {

struct DecodedText {
  std::string utf8;
  std::string_view encoding;
};

/// Reads UTF-8, UTF-16 and UTF-32 by their marks or their zero bytes, and anything else as Windows-1252.
/// Every line of the result ends in a plain line feed, and no-break spaces are plain ones. Throws for what is no text.
DecodedText decode_text(std::string bytes, std::string_view file);

std::string_view trim(std::string_view text);

std::string to_lower(std::string_view text);

/// With control characters made harmless, for a terminal or a log.
std::string printable(std::string_view text);

/// The start of a user's text in quotes, for a message.
std::string in_quotes(std::string_view text);

/// As in "1 row" and "2 rows".
std::string counted(std::integral auto count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

/// The word that `typed` is a slip for, if any is near enough.
std::optional<std::string> nearest_word(std::string_view typed, const std::vector<std::string>& words);

/// Cuts the first line off `text`.
std::string_view take_line(std::string_view& text);

}  // namespace manysuns
