#include "files/tables/cell_text.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

constexpr std::size_t kEscapeSize = std::string_view("_x000D_").size();

std::optional<unsigned> escaped_code(std::string_view text) {
  if (text.size() < kEscapeSize || !text.starts_with("_x") || text[kEscapeSize - 1] != '_') return std::nullopt;
  const char* const end = text.data() + kEscapeSize - 1;
  unsigned code = 0;
  return std::from_chars(text.data() + 2, end, code, 16).ptr == end ? std::optional(code) : std::nullopt;
}

void append_utf8(unsigned code, std::string& text) {
  const auto byte = [&](unsigned value) { text += static_cast<char>(value); };
  const bool half_of_pair = code >= 0xD800 && code < 0xE000;
  if (code < 0x80 || half_of_pair) return byte(half_of_pair ? '?' : code);
  if (code < 0x800) {
    byte(0xC0U | (code >> 6U));
  } else {
    byte(0xE0U | (code >> 12U));
    byte(0x80U | ((code >> 6U) & 0x3FU));
  }
  byte(0x80U | (code & 0x3FU));
}

}  // namespace

std::string plain_cell_text(std::string_view stored) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::string text;
  while (!stored.empty()) {
    const std::optional<unsigned> code = escaped_code(stored);
    if (code) {
      append_utf8(*code, text);
    } else {
      text += stored.front();
    }
    stored.remove_prefix(code ? kEscapeSize : 1);
    if (text.ends_with(kNoBreakSpace)) text.replace(text.size() - kNoBreakSpace.size(), kNoBreakSpace.size(), " ");
  }
  std::ranges::replace_if(text, [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '"'; }, ' ');
  return std::string(trim(text));
}

bool shows_percent(std::string_view number_format) {
  bool quoted = false;
  for (std::size_t i = 0; i < number_format.size(); ++i) {
    const char c = number_format[i];
    if (c == '"') quoted = !quoted;
    if (quoted) continue;
    if (c == '%') return true;
    // The character behind these is only shown, or only gives a width.
    if (c == '\\' || c == '_' || c == '*') ++i;
  }
  return false;
}

bool names_percent(std::string_view text) {
  const std::size_t sign = text.find('%');
  if (sign == std::string_view::npos) return false;
  const std::string_view before = trim(text.substr(0, sign));
  return before.empty() || !is_digit(before.back());
}

}  // namespace manysuns::tables
