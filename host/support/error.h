#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace manysuns {

/// Bad input, or a fault, with a message that is meant for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> text, Args&&... args) {
  throw Error(fmt::format(text, std::forward<Args>(args)...));
}

/// "FILE:LINE: cause", the form that editors jump to.
template <class... Args>
[[noreturn]] void fail_at(std::string_view file, std::size_t line, fmt::format_string<Args...> text, Args&&... args) {
  fail("{}:{}: {}", file, line, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace manysuns
