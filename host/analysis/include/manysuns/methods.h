#pragma once

#include <span>
#include <string_view>

namespace manysuns {

/// A published way to find Rs.
struct Method {
  std::string_view name;
  std::string_view source;
  std::string_view needs;
  std::string_view assumes;
};

/// In the order of `Analysis::methods`.
std::span<const Method> methods();

}  // namespace manysuns
