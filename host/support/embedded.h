#pragma once

#include <optional>
#include <string_view>

namespace manysuns {

/// A file that was built into the program, by its path under config/ or host/, such as "recipes/perc.toml".
std::optional<std::string_view> embedded_file(std::string_view name);

}  // namespace manysuns
