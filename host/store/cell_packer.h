#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "store/database.h"
#include "store/stored_cell.h"

namespace manysuns {

/// Compresses a cell's verdict and details with Zstandard, to about a quarter and without loss.
///
/// Most of a result is keys that every result has, so an earlier cell serves as the dictionary. It is stored under its
/// seq, and serves all cells up to the next one. A new one is taken when results have changed their shape. It is
/// stored twice, so that one flipped bit cannot cost all those cells.
class CellPacker {
 public:
  explicit CellPacker(Database& database);
  ~CellPacker();
  CellPacker(const CellPacker&) = delete;
  CellPacker& operator=(const CellPacker&) = delete;

  /// Cells must come in rising order, inside a transaction.
  std::string pack(const StoredCell& cell);
  /// Fills in the verdict and the details of `cell`. Call it while the query that gave `packed` is open. Returns false
  /// where the cell is damaged.
  [[nodiscard]] bool unpack(std::string_view packed, StoredCell& cell);

 private:
  void load_dictionary_for(std::int64_t seq);
  std::string spare_dictionary();
  std::string compress(const std::string& text);

  struct Contexts;
  Database& database_;
  Statement find_;
  std::unique_ptr<Contexts> contexts_;
  std::int64_t dictionary_seq_ = 0;
  std::string dictionary_;
  /// What a better dictionary would have saved so far.
  std::int64_t wasted_bytes_ = 0;
};

}  // namespace manysuns
