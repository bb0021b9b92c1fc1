#pragma once

#include <fmt/core.h>

#include <iterator>
#include <string>
#include <utility>

#include "manysuns/analysis.h"

namespace manysuns {

template <class... Args>
void warn(Warnings& warnings, fmt::format_string<Args...> text, Args&&... args) {
  std::string& line = warnings.add();
  line.clear();
  fmt::format_to(std::back_inserter(line), text, std::forward<Args>(args)...);
}

}  // namespace manysuns
