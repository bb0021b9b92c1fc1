// Errors that name the option which settles them. The program spells an option as a flag, and Python as a keyword.
#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "support/error.h"

namespace manysuns {

enum class Spelling : std::uint8_t { kFlag, kKeyword };

/// What a user can state about a file.
struct Option {
  std::string_view flag;
  std::string_view keyword;

  [[nodiscard]] constexpr std::string_view in(Spelling spelling) const {
    return spelling == Spelling::kFlag ? flag : keyword;
  }
};

namespace option {

inline constexpr Option kSheet{"--sheet", "sheet"};
inline constexpr Option kSkipRows{"--skip-rows", "skip_rows"};
inline constexpr Option kDecimalMark{"--decimal-mark", "decimal_mark"};

}  // namespace option

/// Words with options among them, in each spelling.
struct Phrase {
  std::string with_flags;
  std::string with_keywords;

  [[nodiscard]] std::string_view in(Spelling spelling) const {
    return spelling == Spelling::kFlag ? with_flags : with_keywords;
  }
};

template <class Value>
inline constexpr bool kHasSpellings = std::is_same_v<Value, Option> || std::is_same_v<Value, Phrase>;
template <class... Values>
using PhraseWords = fmt::format_string<std::conditional_t<kHasSpellings<Values>, std::string_view, const Values&>...>;

template <class Value>
decltype(auto) value_in(Spelling spelling, const Value& value) {
  if constexpr (kHasSpellings<Value>) {
    return value.in(spelling);
  } else {
    return value;
  }
}

/// As fmt::format. The values may be options and other phrases.
template <class... Values>
Phrase phrase(PhraseWords<Values...> words, const Values&... values) {
  return {fmt::format(words, value_in(Spelling::kFlag, values)...),
          fmt::format(words, value_in(Spelling::kKeyword, values)...)};
}

/// `what()` spells the options as flags.
class AdvisedError : public Error {
 public:
  explicit AdvisedError(Phrase message)
      : Error(message.with_flags), message_(std::make_shared<const Phrase>(std::move(message))) {}

  /// Of any error.
  static Phrase message_of(const std::exception& error) {
    const auto* advised = dynamic_cast<const AdvisedError*>(&error);
    return advised != nullptr ? *advised->message_ : Phrase{error.what(), error.what()};
  }

 private:
  /// Copying an exception must not throw.
  std::shared_ptr<const Phrase> message_;
};

/// As `fail` and `fail_at`, for a message with options.
template <class... Values>
[[noreturn]] void advise(PhraseWords<Values...> words, const Values&... values) {
  throw AdvisedError(phrase<Values...>(words, values...));
}

template <class... Values>
[[noreturn]] void advise_at(std::string_view file, std::size_t line, PhraseWords<Values...> words,
                            const Values&... values) {
  advise("{}:{}: {}", file, line, phrase<Values...>(words, values...));
}

}  // namespace manysuns
