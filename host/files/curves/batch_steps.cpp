#include "files/curves/batch_steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <vector>

#include "files/curves/tags.h"
#include "files/tables/bounds.h"
#include "files/tables/fields.h"
#include "files/tables/words.h"
#include "support/text.h"

namespace manysuns::readers {

BatchStep read_batch_step(std::string_view text) {
  constexpr std::size_t kMostParameters = 16;
  std::size_t number = 0;
  std::vector<std::string> parameters;
  bool among_parameters = false;
  std::vector<std::string_view> parts;
  for (std::size_t lines = 0; !text.empty() && lines < tables::kMostPreambleLines; ++lines) {
    const std::string_view line = tables::comment_text(take_line(text));
    const std::vector<std::string> words = line.size() <= kLongestName ? split_words(line) : std::vector<std::string>();
    if (tables::has_any_word("batch", words)) {
      among_parameters = tables::has_any_word("parameter parameters", words);
      const auto step = std::ranges::find(words, "step");
      // A step before this one may have given no curve.
      if (words.end() - step > 1 &&
          std::from_chars(step[1].data(), step[1].data() + step[1].size(), number).ec == std::errc())
        parameters.clear();
    } else if (among_parameters && !words.empty() && line.find_first_of(":=") != std::string_view::npos) {
      tables::split_fields(line, ' ', parts);
      if (parameters.size() < kMostParameters) parameters.push_back(printable(fmt::to_string(fmt::join(parts, " "))));
    } else {
      among_parameters = false;
    }
  }
  if (number == 0) return {};
  parameters.insert(parameters.begin(), fmt::format("step {}", number));
  return {number, fmt::to_string(fmt::join(parameters, ", "))};
}

}  // namespace manysuns::readers
