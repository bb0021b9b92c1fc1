// What the results' database can look up without unpacking a cell. It is drawn from each verdict in the transaction
// that stores it, so it holds after a kill, and in a backup.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "quality/recipes/boxes.h"
#include "store/database.h"
#include "store/stored_cell.h"

namespace manysuns {

void index_cell(Database& results, const StoredCell& cell);

/// Each product has a note under these, with the verdict of its last check that was measured, and of its last good one.
inline constexpr const char* kLastCheckNotes = "last_check/";
inline constexpr const char* kGoodCheckNotes = "good_check/";

/// Of the note that holds the highest box of a bin that was changed.
std::string changed_box_note(const std::string& bin);
std::map<std::string, BinBoxes> stored_boxes(Database& results);

/// The request_id of a cell that came as files. Both marks, of 16 hex digits each, are kept when the cell is removed.
std::string file_request_id(std::string_view stamp_mark, std::string_view content_mark);
bool has_file_mark(Database& results, std::string_view mark);

/// Cells with this name, newest first; then those whose name starts so, and the latest whose name holds it anywhere.
/// Upper and lower case are alike.
std::vector<std::int64_t> find_cells(Database& results, const std::string& name, std::size_t most);

struct StoredLot {
  std::string name;
  std::int64_t first_seq = 0;
  std::int64_t last_seq = 0;
  std::int64_t cells = 0;
  std::int64_t passed = 0;
  std::int64_t failed = 0;
};

/// Newest first.
std::vector<StoredLot> latest_lots(Database& results, std::int64_t most);

}  // namespace manysuns
