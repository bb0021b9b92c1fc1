#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "line/product.h"
#include "line/requests.h"
#include "quality/recipes/recipe.h"
#include "results/result.h"
#include "results/verdict.h"

namespace manysuns {

/// The line's own number for a cell, from 1. A cell gets its seq only with its verdict.
using CellKey = std::uint64_t;

struct OrderedCell {
  CellKey key = 0;
  std::shared_ptr<const Recipe> recipe;
  Inputs inputs;
};

/// The cells that lie in the nests together, and are measured in one go.
struct Order {
  std::vector<OrderedCell> cells;
  /// No measurement may begin after this.
  std::int64_t latest_start_ns = 0;
  bool standard_cell = false;
};

/// Each cell gives two: one as soon as it can be judged, and then one that is whole.
struct Finding {
  CellKey cell = 0;
  bool whole = false;
  Judgement judgement;
  CellResult result;
  /// The raw flash, in the whole one.
  std::vector<std::uint32_t> record;
  /// Why the station cannot go on. Empty while it can.
  std::string halt;
  /// Zero where there was no flash.
  std::int64_t captured_ns = 0;
  std::int64_t flash_ns = 0;
  std::int64_t found_ns = 0;
};

/// Measures and judges a line's cells. All calls come from the line's thread, and none may wait.
class Tester {
 public:
  Tester() = default;
  virtual ~Tester() = default;
  Tester(const Tester&) = delete;
  Tester& operator=(const Tester&) = delete;

  /// The most cells in one order.
  [[nodiscard]] virtual std::size_t nests() const { return 1; }
  /// Whether a flash would begin at once. Nothing is ever queued for the device, since its cell might leave meanwhile.
  [[nodiscard]] virtual bool ready() const = 0;
  /// Only while it is ready.
  virtual void start(Order order) = 0;
  /// Whether the last order must still stay in its nests.
  [[nodiscard]] virtual bool flashing() const = 0;
  /// Null where there is no news. Cells may overtake each other.
  virtual std::shared_ptr<const Finding> next_finding() = 0;

  /// How long a flash keeps its cell, at most.
  [[nodiscard]] virtual std::int64_t flash_duration_ns() const = 0;
  /// The result of a cell that the line has given up.
  [[nodiscard]] virtual CellResult unmeasured(NotMeasured why) const = 0;

  /// Only while it is ready. `then` is called on the line's thread, with an empty text once all later flashes go by
  /// this setup, or with the reason why the old one stays.
  virtual void change_setup(const std::shared_ptr<const SourceSetup>& setup,
                            const std::function<void(const std::string&)>& then) = 0;

  /// For a source that finds its own cells: the one that the next `start` will be for.
  virtual std::optional<MeasureRequest> offer() { return std::nullopt; }
  virtual std::vector<Alarm> alarms() { return {}; }
};

}  // namespace manysuns
