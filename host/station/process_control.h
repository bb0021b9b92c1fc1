#pragma once

#include <string>
#include <vector>

#include "pages/dashboard/board.h"
#include "station/follower.h"
#include "station/outbox.h"
#include "store/chart_store.h"
#include "store/json_excerpt.h"

namespace manysuns {

/// Charts the cells of a line as they are stored, on a thread of its own. Each product has charts of its own.
class ProcessControl {
 public:
  /// It shows the charts of `product` until a cell of another comes. All references must outlive this.
  ProcessControl(const std::string& folder, ChartStore& charts, spc::MonitorOptions options, std::string product,
                 Board& board, Outbox& outbox, Log log);

  Follower& follower() { return follower_; }

 private:
  void visit(const StoredCell& cell);
  void follow_recipe(const std::string& hash);
  /// Returns the last cell that any product's charts have seen.
  std::int64_t rewind_all();
  spc::Monitor restore(const std::string& product);
  void save();
  std::int64_t baseline_seq(const std::string& product);
  void read_signals();
  void show();

  spc::MonitorOptions options_;
  Board& board_;
  Outbox& outbox_;
  ResultStore results_;
  /// Picks out what the recipe with `recipe_hash_` has charted.
  std::optional<JsonExcerpt> charted_;
  std::string recipe_hash_;
  ChartStore& charts_;
  std::int64_t first_seq_;
  std::string product_;
  spc::Monitor monitor_;
  std::vector<std::string> unsaved_signals_;
  std::vector<std::string> latest_signals_;
  std::int64_t signal_count_ = 0;
  std::int64_t next_save_ns_ = 0;
  Follower follower_;
};

}  // namespace manysuns
