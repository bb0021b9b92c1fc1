#pragma once

#include <string>
#include <string_view>

namespace manysuns {

/// The first 16 hex digits of the SHA-256, as `sha256sum` prints them.
std::string short_hash(std::string_view content);

}  // namespace manysuns
