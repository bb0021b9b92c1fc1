#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/database.h"
#include "support/json.h"

namespace manysuns {

/// Reads a few values out of stored JSON. SQLite's parser passes over the rest, and is many times as fast as a tree.
class JsonExcerpt {
 public:
  /// At least two paths, such as "stc.pmp_w". `database` must outlive this.
  JsonExcerpt(Database& database, std::span<const std::string> paths);

  /// An object with those paths alone. What the text lacks is null.
  Json of(std::string_view text);

 private:
  Statement extract_;
  std::vector<Json::json_pointer> places_;
};

}  // namespace manysuns
