#include "files/tables/words.h"

#include <algorithm>

#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns::tables {

std::vector<std::string_view> cut_into_words(std::string_view text) {
  std::vector<std::string_view> words;
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    const char c = i < text.size() ? text[i] : ' ';
    const bool sign = !is_lower(c) && !is_upper(c) && !is_digit(c);
    const bool capital =
        i > begin && is_upper(c) && (is_lower(text[i - 1]) || (i + 1 < text.size() && is_lower(text[i + 1])));
    if (!sign && !capital && (i == begin || is_digit(c) == is_digit(text[i - 1]))) continue;
    if (i > begin) words.push_back(text.substr(begin, i - begin));
    begin = sign ? i + 1 : i;
  }
  return words;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  for (const std::string_view word : cut_into_words(text)) words.push_back(to_lower(word));
  return words;
}

bool has_word(std::string_view words, std::string_view word) {
  if (word.empty()) return false;
  for (std::size_t at = words.find(word); at != std::string_view::npos; at = words.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) return true;
  }
  return false;
}

bool has_any_word(std::string_view words, std::span<const std::string> candidates) {
  return std::ranges::any_of(candidates, [&](const std::string& word) { return has_word(words, word); });
}

}  // namespace manysuns::tables
