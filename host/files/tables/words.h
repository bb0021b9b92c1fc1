// Names are judged by their whole words: "tot" is a word of "J_tot", and not of "prototype".
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

namespace manysuns::tables {

/// Whether `word` is one of `words`, which are separated by spaces.
inline bool has_word(std::string_view words, std::string_view word) {
  if (word.empty()) return false;
  for (std::size_t at = words.find(word); at != std::string_view::npos; at = words.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) return true;
  }
  return false;
}

inline bool has_any_word(std::string_view words, std::span<const std::string> candidates) {
  return std::ranges::any_of(candidates, [&](const std::string& word) { return has_word(words, word); });
}

}  // namespace manysuns::tables
