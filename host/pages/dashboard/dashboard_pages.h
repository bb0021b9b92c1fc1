#pragma once

#include <deque>
#include <mutex>
#include <string>

#include "pages/dashboard/board.h"
#include "pages/dashboard/shown_cell.h"

namespace manysuns {

/// The line's last status. Its state is "starting" before the first, and "stalled" once that is too old.
Json latest_status(const Board& board);

/// A page beside the line's own, under the alarms and the menu. `root` leads from it to the line's.
std::string side_page(const Board& board, const std::string& title, const Html& body, const std::string& root = "./");

/// The page of the running line. Any thread may ask for it.
class LinePage {
 public:
  /// `board` must outlive this.
  LinePage(std::string folder, const Board& board) : folder_(std::move(folder)), board_(board) {}

  std::string whole();
  /// The part that is fetched anew every second.
  Html body();

 private:
  void catch_up(ResultStore& store);

  std::string folder_;
  const Board& board_;
  std::mutex mutex_;
  /// Newest first. Each is unpacked once, however many browsers look on.
  std::deque<ShownCell> recent_;
  RecipeShelf recipes_;
};

}  // namespace manysuns
