// Names are judged by their whole words: "tot" is a word of "J_tot", and not of "prototype".
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace manysuns::tables {

/// Cut at signs, between letters and digits, and where a capital begins a word. They keep their letter case.
std::vector<std::string_view> cut_into_words(std::string_view text);

/// The same in lower case.
std::vector<std::string> words_of(std::string_view text);

/// Whether `word` is one of `words`, which are separated by spaces.
bool has_word(std::string_view words, std::string_view word);
bool has_any_word(std::string_view words, std::span<const std::string> candidates);

/// Any byte of a character beyond ASCII counts as a small letter.
inline bool is_lower(char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; }
inline bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }

}  // namespace manysuns::tables
