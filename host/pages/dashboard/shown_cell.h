#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pages/report/html.h"
#include "quality/recipes/recipe.h"
#include "results/result.h"
#include "results/verdict.h"
#include "store/result_store.h"

namespace manysuns {

/// A stored cell, read back for a page.
struct ShownCell {
  explicit ShownCell(const StoredCell& stored);

  Outcome outcome;
  Verdict verdict;
  CellResult result;
};

/// The recipes that stored cells name, each read once.
class RecipeShelf {
 public:
  /// One without limits or bins, where the store lacks it.
  std::shared_ptr<const Recipe> get(ResultStore& store, const std::string& hash);

 private:
  std::map<std::string, std::shared_ptr<const Recipe>> recipes_;
};

Html verdict_word(const ShownCell& cell);
/// In the value's unit for people, without its symbol. A dash for none.
std::string shown_number(const Value& value, std::optional<double> number);

using Counts = std::map<std::string, std::int64_t>;
/// A tally's rejects by cause, and its cells by reason, the most frequent first.
Html blame_panels(const Counts& causes, const Counts& reasons);

/// A row for each, in this order. With `linked`, a name leads to its page from the dashboard's root.
Html cell_table(std::span<const ShownCell> cells, bool linked);

}  // namespace manysuns
