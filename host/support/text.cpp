#include "support/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "support/error.h"

namespace manysuns {
namespace {

using namespace std::string_view_literals;

/// Returns whether all of `bytes` was valid. Appends to `out`, if there is one.
bool convert(std::string_view bytes, std::string_view encoding, std::string* out) {
  iconv_t opened = iconv_open("UTF-8", std::string(encoding).c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) fail("this system cannot convert text from {}", encoding);
  const std::unique_ptr<void, decltype(&iconv_close)> converter(opened, iconv_close);
  char* in = const_cast<char*>(bytes.data());  // iconv does not write there.
  std::size_t in_left = bytes.size();
  std::array<char, 16384> block{};
  while (in_left > 0) {
    char* to = block.data();
    std::size_t room = block.size();
    const bool stopped = iconv(converter.get(), &in, &in_left, &to, &room) == static_cast<std::size_t>(-1);
    const bool invalid = stopped && errno != E2BIG;
    if (out != nullptr) out->append(block.data(), to);
    if (invalid) return false;
  }
  return true;
}

std::optional<std::string_view> wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view start = bytes.substr(0, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > start.size() && zeros[0] == 0) return "UTF-16LE";
  if (4 * zeros[0] > start.size() && zeros[1] == 0) return "UTF-16BE";
  return std::nullopt;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

void unify_spaces(std::string& text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::size_t kept = text.find(kNoBreakSpace);
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    const bool no_break = std::string_view(text).substr(i).starts_with(kNoBreakSpace);
    text[kept++] = no_break ? ' ' : text[i];
    if (no_break) ++i;
  }
  text.resize(kept);
}

std::size_t line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

/// Levenshtein's.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t edits = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == to[j - 1] ? 0 : 1)});
      diagonal = std::exchange(row[j], edits);
    }
  }
  return row.back();
}

}  // namespace

DecodedText decode_text(std::string bytes, std::string_view file) {
  DecodedText text{.encoding = wide_encoding(bytes).value_or("UTF-8")};
  if (text.encoding == "UTF-8") {
    const bool ascii = std::ranges::all_of(bytes, [](char c) { return (c & 0x80) == 0; });
    if (!ascii && !convert(bytes, "UTF-8", nullptr)) text.encoding = "Windows-1252";
  }
  // Five bytes have no meaning in Windows-1252, yet instruments write them into binary fields.
  if (text.encoding == "Windows-1252") {
    std::ranges::replace_if(
        bytes, [](char c) { return "\x81\x8D\x8F\x90\x9D"sv.find(c) != std::string_view::npos; }, '?');
  }
  if (text.encoding == "UTF-8") {
    text.utf8 = std::move(bytes);
  } else if (!convert(bytes, text.encoding, &text.utf8)) {
    fail_at(file, line_at(text.utf8, text.utf8.size()), "this is not text in UTF-8, UTF-16 or Windows-1252");
  }
  while (text.utf8.starts_with("\xEF\xBB\xBF")) text.utf8.erase(0, 3);
  if (text.utf8.ends_with('\x1A')) text.utf8.pop_back();  // The end-of-file mark of DOS.
  if (const std::size_t zero = text.utf8.find('\0'); zero != std::string::npos) {
    fail_at(file, line_at(text.utf8, zero), "this is not text: it holds a zero byte");
  }
  unify_line_ends(text.utf8);
  unify_spaces(text.utf8);
  return text;
}

std::string_view trim(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool c1_control = byte == 0xC2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xA0;
    if (c1_control) ++i;
    safe += byte < 0x20 || byte == 0x7F || c1_control ? '?' : text[i];
  }
  return safe;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  return fmt::format("\"{}{}\"", printable(text.substr(0, length)), length < text.size() ? "…" : "");
}

std::optional<std::string> nearest_word(std::string_view typed, const std::vector<std::string>& words) {
  const std::string lower = to_lower(typed.substr(0, 64));
  const auto distance = [&](const std::string& word) {
    return lower.size() > 4 && word.starts_with(lower) ? 1 : edit_distance(lower, word);
  };
  const auto nearest = std::ranges::min_element(words, {}, distance);
  if (nearest == words.end() || distance(*nearest) > (lower.size() > 5 ? 2 : 1)) return std::nullopt;
  return *nearest;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace manysuns
