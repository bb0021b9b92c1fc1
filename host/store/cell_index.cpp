#include "store/cell_index.h"

#include <algorithm>

namespace manysuns {
namespace {

constexpr std::string_view kFileRequest = "file:";
constexpr std::size_t kMarkDigits = 16;
constexpr std::int64_t kCellsSearchedInside = 50'000;

}  // namespace

void index_cell(Database& results, const StoredCell& cell) {
  // In a name, the quotes would have been escaped.
  if (cell.verdict.find(R"("box":{)") != std::string::npos) {
    Statement(results,
              "INSERT INTO notes VALUES ('box/' || ?1, json_set(?2 -> 'box', '$.product', ?2 ->> 'product')) "
              "ON CONFLICT DO UPDATE SET content = json_set(excluded.content, '$.left_by_other_product', content ->> "
              "iif(content ->> 'product' IS ?2 ->> 'product', 'left_by_other_product', 'number'))")
        .run(cell.bin, cell.verdict);
  }
  if (cell.outcome == Outcome::kCheck) {
    Statement note(results,
                   "INSERT OR REPLACE INTO notes SELECT ?1 || coalesce(?2 ->> 'product', ''), ?2 WHERE ?2 ->> ?3");
    note.run(kLastCheckNotes, cell.verdict, "measured");
    note.run(kGoodCheckNotes, cell.verdict, "pass");
  }
  const std::string_view id = cell.request_id;
  if (id.starts_with(kFileRequest) && id.size() == kFileRequest.size() + 2 * kMarkDigits) {
    Statement(results, "INSERT OR IGNORE INTO file_marks VALUES (?), (?)")
        .run(id.substr(kFileRequest.size(), kMarkDigits), id.substr(kFileRequest.size() + kMarkDigits));
  }
}

std::string changed_box_note(const std::string& bin) { return "changed_box/" + bin; }

std::map<std::string, BinBoxes> stored_boxes(Database& results) {
  Statement select(results,
                   "SELECT substr(name, 5), content ->> 'number', content ->> 'count', content ->> 'capacity', "
                   "(SELECT content FROM notes WHERE name = 'changed_' || box.name), "
                   "content ->> 'product', content ->> 'left_by_other_product' "
                   "FROM notes AS box WHERE name GLOB 'box/*'");
  std::map<std::string, BinBoxes> boxes;
  for (auto rows = select.query(); rows.next();)
    boxes[rows.bytes(0)] = {
        {rows.integer(1), rows.integer(2), rows.integer(3)}, rows.integer(4), rows.bytes(5), rows.integer(6)};
  return boxes;
}

std::string file_request_id(std::string_view stamp_mark, std::string_view content_mark) {
  return fmt::format("{}{}{}", kFileRequest, stamp_mark, content_mark);
}

bool has_file_mark(Database& results, std::string_view mark) {
  return results.integer("SELECT 1 FROM file_marks WHERE mark = ?", mark) != 0;
}

std::vector<std::int64_t> find_cells(Database& results, const std::string& name, std::size_t most) {
  std::vector<std::int64_t> found;
  const auto add = [&](const std::string& condition) {
    if (found.size() >= most) return;
    Statement select(results, "SELECT seq FROM cells WHERE " + condition);
    for (auto rows = select.query(name); found.size() < most && rows.next();) {
      if (std::ranges::find(found, rows.integer(0)) == found.end()) found.push_back(rows.integer(0));
    }
  };
  add("cell_id = ?1 ORDER BY seq DESC");
  add("cell_id > ?1 AND cell_id < ?1 || char(1114111) ORDER BY cell_id DESC");
  add(fmt::format("seq > (SELECT max(seq) FROM cells) - {} AND instr(lower(cell_id), lower(?1)) ORDER BY seq DESC",
                  kCellsSearchedInside));
  return found;
}

std::vector<StoredLot> latest_lots(Database& results, std::int64_t most) {
  Statement select(results,
                   "SELECT lot, min(seq), max(seq), count(*), sum(outcome = 0), sum(outcome = 1) FROM cells "
                   "WHERE lot IS NOT NULL GROUP BY lot ORDER BY 3 DESC LIMIT ?");
  std::vector<StoredLot> lots;
  for (auto rows = select.query(most); rows.next();) {
    lots.push_back(
        {rows.bytes(0), rows.integer(1), rows.integer(2), rows.integer(3), rows.integer(4), rows.integer(5)});
  }
  return lots;
}

}  // namespace manysuns
