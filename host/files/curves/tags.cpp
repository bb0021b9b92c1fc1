#include "files/curves/tags.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <tuple>

#include "analysis/physics.h"
#include "files/curves/units.h"
#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::is_digit;
using tables::is_lower;
using tables::is_upper;

struct Figure {
  std::optional<double> value;
  std::size_t end = 0;
};

/// File names often spell the decimal mark as "p" or "_", as in 0p5sun.
Figure read_figure(std::string_view text, std::size_t start) {
  std::string number;
  std::size_t end = start;
  for (; end < text.size(); ++end) {
    const bool mark =
        std::string_view(".,p").find(text[end]) != std::string_view::npos || (text[end] == '_' && number == "0");
    if (!is_digit(text[end]) && !(mark && end + 1 < text.size() && is_digit(text[end + 1]))) break;
    number += is_digit(text[end]) ? text[end] : '.';
  }
  // Programs write 1.00e+00sun.
  if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E')) {
    const std::size_t digits = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);
    const std::size_t behind = std::min(text.find_first_not_of("0123456789", digits), text.size());
    if (behind > digits) {
      number += text.substr(end, behind - end);
      end = behind;
    }
  }
  double value = 0;
  const auto [stop, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  const bool whole = error == std::errc() && stop == number.data() + number.size();
  return {whole ? std::optional(value) : std::nullopt, end};
}

/// How many bytes at the start of `text` fold to `spelling`; zero where they do not.
std::size_t spelled_length(std::string_view text, std::string_view spelling) {
  constexpr std::size_t kLongestUnit = 16;
  if (!fold(text.substr(0, kLongestUnit)).starts_with(spelling)) return 0;
  std::size_t length = 1;
  while (fold(text.substr(0, length)).size() < spelling.size()) ++length;
  return length;
}

/// Takes a light or a temperature from the figure at `start` and the unit behind it. Returns where they end.
std::optional<std::size_t> take_condition(std::string_view text, std::size_t start, const Figure& figure, Tag& tag) {
  const std::string_view after = text.substr(figure.end);
  for (const std::string_view spelling : {"suns", "sun", "wm2", "mwcm2", "kwm2", "%sun"}) {
    const std::size_t length = spelled_length(after, spelling);
    if (length == 0) continue;
    if (!tag.suns) tag.suns = *figure.value * find_unit(spelling).value_or(Unit{}).factor;
    return figure.end + length;
  }
  // A bare letter may as well name a pixel, as in "2c", so it counts only behind a likely figure.
  constexpr std::array<std::tuple<std::string_view, double, double>, 7> kSigns{{{"°C", 0, 250},
                                                                                {"℃", 0, 250},
                                                                                {"degC", 0, 250},
                                                                                {"deg C", 0, 250},
                                                                                {"° C", 0, 250},
                                                                                {"C", 10, 150},
                                                                                {"K", 70, 450}}};
  const std::size_t gap = after.starts_with(' ') ? 1 : 0;
  for (const auto& [sign, low, high] : kSigns) {
    const std::size_t end = gap + sign.size();
    const bool ends = end >= after.size() || !(is_lower(after[end]) || is_upper(after[end]) || is_digit(after[end]));
    const bool in_word =
        start > 0 && text[start - 1] != 'T' && (is_lower(text[start - 1]) || is_upper(text[start - 1]));
    if (!after.substr(gap).starts_with(sign) || !ends || in_word || *figure.value < low || *figure.value > high)
      continue;
    const bool negative = start > 0 && text[start - 1] == '-' && (start == 1 || text[start - 2] == ' ') && sign != "K";
    tag.temperature_c = sign == "K" ? *figure.value - kZeroCelsiusK : *figure.value * (negative ? -1 : 1);
    return figure.end + end;
  }
  return std::nullopt;
}

/// Returns the text with spaces in their place.
std::string take_conditions(std::string_view text, Tag& tag) {
  std::string rest(text);
  for (std::size_t start = 0; start < text.size(); ++start) {
    if (!is_digit(text[start])) continue;
    const Figure figure = read_figure(text, start);
    const auto end = figure.value ? take_condition(text, start, figure, tag) : std::nullopt;
    if (end) rest.replace(start, *end - start, *end - start, ' ');
    start = end.value_or(figure.end) - 1;
  }
  return rest;
}

/// Words that are written in one with a V or an I, as in "Vext" and "darki".
constexpr std::string_view kJoinedWords =
    "dark light lit illum fwd forward rev reverse raw cor corr stc ext tot total meas cell app appl bias dev dut pv "
    "mod out set src source ref mon mp mpp max min lim fit sim photo ph rec gen bulk ifr minor dir ion shunt int "
    "load read sense abs";

void add_word(const std::string& word, std::vector<std::string>& words) {
  const auto is_symbol = [](char c) { return c == 'v' || c == 'u' || c == 'i' || c == 'j'; };
  const std::string_view view = word;
  if (is_symbol(word.front()) && has_word(kJoinedWords, view.substr(1))) {
    words.insert(words.end(), {word.substr(0, 1), word.substr(1)});
  } else if (is_symbol(word.back()) && has_word("dark light", view.substr(0, word.size() - 1))) {
    words.insert(words.end(), {word.substr(0, word.size() - 1), word.substr(word.size() - 1)});
  } else if (has_word("darkiv darkjv lightiv lightjv", word)) {
    words.push_back(word.substr(0, word.size() - 2));
  } else if (!word.empty()) {
    words.push_back(word);
  }
}

/// From words that say it only together: "Isc to Voc", or "J FS" for a forward scan. It removes them.
Direction take_direction(std::vector<std::string>& words) {
  const auto is_short = [](const std::string& word) { return has_word("isc jsc sc", word); };
  const auto is_open = [](const std::string& word) { return has_word("voc uoc oc", word); };
  for (auto word = words.begin(); words.end() - word > 1; ++word) {
    if (has_word("i j v u current voltage density", *word) && has_word("fs rs", word[1])) {
      const Direction direction = word[1] == "fs" ? Direction::kForward : Direction::kReverse;
      words.erase(word + 1);
      return direction;
    }
    if (words.end() - word < 3 || word[1] != "to") continue;
    const bool forward = is_short(*word) && is_open(word[2]);
    if (!forward && !(is_open(*word) && is_short(word[2]))) continue;
    words.erase(word, word + 3);
    return forward ? Direction::kForward : Direction::kReverse;
  }
  return Direction::kUnknown;
}

}  // namespace

std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words;
  for (const std::string_view word : tables::cut_into_words(text)) {
    const std::string folded = fold(word);
    add_word(folded.empty() ? std::string(word) : folded, words);
  }
  return words;
}

std::string Tag::identity() const {
  std::string text;
  for (const std::string& word : words) {
    if (has_word("scan sweep run repeat cycle curve trace iv jv data at of for and measurement block", word)) continue;
    text.append(text.empty() ? "" : " ").append(word);
  }
  return text;
}

bool Tag::names_a_device() const {
  return words.size() > 1 &&
         std::ranges::any_of(words, [](const std::string& word) { return has_word(kDeviceWords, word); });
}

void Tag::add(const Tag& other) {
  if (!suns) suns = other.suns;
  if (!temperature_c) temperature_c = other.temperature_c;
  lit = lit || other.lit;
  if (direction == Direction::kUnknown) direction = other.direction;
  if (stage == Stage::kUnstated) stage = other.stage;
  if (other.words != words) words.insert(words.end(), other.words.begin(), other.words.end());
}

Tag read_tag(std::string_view text) {
  text = trim(text.substr(0, kLongestName));
  Tag tag;
  std::vector<std::string> words = split_words(take_conditions(text, tag));
  tag.direction = take_direction(words);
  for (std::string& word : words) {
    // In a sentence, "for" and "up" mean something else.
    const bool sentence = &word != &words.back() && text.find(' ') != std::string_view::npos;
    if (has_word("dark dunkel", word)) {
      if (!tag.suns) tag.suns = 0;
    } else if (has_word("light lit illum illuminated hell", word)) {
      tag.lit = true;
    } else if (has_word("forward fwd fw forw vorwaerts hin hinlauf", word) || (!sentence && has_word("for up", word))) {
      tag.direction = Direction::kForward;
    } else if (has_word("reverse rev rv backward backwards bwd bw rueckwaerts rueck ruecklauf", word) ||
               (!sentence && word == "down")) {
      tag.direction = Direction::kReverse;
    } else if (has_word("raw uncorrected uncorr roh", word)) {
      tag.stage = Stage::kRaw;
    } else if (has_word("corrected corr cor korr korrigiert stc translated compensated", word)) {
      tag.stage = Stage::kCorrected;
    } else {
      tag.words.push_back(std::move(word));
    }
  }
  return tag;
}

}  // namespace manysuns::readers
