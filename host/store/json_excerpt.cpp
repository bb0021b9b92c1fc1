#include "store/json_excerpt.h"

#include <fmt/format.h>

#include <algorithm>

namespace manysuns {

JsonExcerpt::JsonExcerpt(Database& database, std::span<const std::string> paths)
    : extract_(database, fmt::format("SELECT json_extract(?, '$.{}')", fmt::join(paths, "', '$."))) {
  for (const std::string& path : paths) {
    std::string pointer = fmt::format("/{}", path);
    std::ranges::replace(pointer, '.', '/');
    places_.emplace_back(pointer);
  }
}

Json JsonExcerpt::of(std::string_view text) {
  auto rows = extract_.query(text);
  rows.next();
  Json values = Json::parse(rows.bytes(0));
  Json excerpt;
  for (std::size_t k = 0; k < places_.size(); ++k) excerpt[places_[k]] = std::move(values[k]);
  return excerpt;
}

}  // namespace manysuns
