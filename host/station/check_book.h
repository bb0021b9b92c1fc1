#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "line/port.h"
#include "store/result_store.h"

namespace manysuns {

/// It is over when either has passed.
struct Interval {
  std::optional<double> hours;
  std::optional<std::int64_t> cells;
};

struct CheckIntervals {
  Interval check;
  Interval calibration;
};

/// Keeps track of each product's checks and calibration, and says when one has failed or is due. Only its constructor
/// reads the disk.
class CheckBook : public Port {
 public:
  /// `history` must outlive this.
  CheckBook(const CheckIntervals& intervals, ResultStore& results, const History& history);

  /// From the next cell on. `standard_cell` and `calibrated_on` are empty where there is none. Returns a note
  /// for the store, where the calibration is a new one.
  std::optional<Note> use(std::string product, std::string standard_cell, std::string calibrated_on);

  void publish_verdict(const Verdict& verdict, const CellResult& result) override;
  /// Adds `check`, and the alarms.
  void complete(Status& status) const;

 private:
  struct Checks {
    std::optional<Verdict> last;
    std::optional<PastCheck> last_good;
  };

  void enter(const Verdict& check);
  void complete_check(Status& status) const;
  void complete_calibration(Status& status) const;

  CheckIntervals intervals_;
  const History& history_;
  std::int64_t last_seq_;
  /// By product.
  std::map<std::string, Checks> checks_;
  /// By a calibration's time: the last cell before it was first used.
  std::map<std::string, std::int64_t> calibration_seqs_;
  std::string product_;
  std::string standard_cell_;
  std::string calibrated_on_;
};

}  // namespace manysuns
